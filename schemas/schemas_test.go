package schemas

import (
	"errors"
	"reflect"
	"testing"
)

// Changing this text breaks workers of earlier releases, and so needs a new Version.
const storedJob = `{"version":1,"run":"r","study":"s","number":7,"stage":1,"case":2,"first":9007199254740993,"count":8,"part":3,"input":"AP8=","strikes":1,"trouble":"t"}`

func TestAJobKeepsItsForm(t *testing.T) {
	want := Job{
		Version: 1, Run: "r", Study: "s", Number: 7, Strikes: 1, Trouble: "t",
		Work: Work{Stage: 1, Case: 2, First: 1<<53 + 1, Count: 8, Part: 3, Input: []byte{0, 255}},
	}
	if got, err := DecodeJob([]byte(storedJob)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v", got, err)
	}
	if got := string(want.Encode()); got != storedJob {
		t.Errorf("wrote %s", got)
	}
}

func TestBadJobsAreRefused(t *testing.T) {
	for body, otherVersion := range map[string]bool{
		``:                               false,
		`[1]`:                            false,
		storedJob[:40]:                   false,
		`{"version":1,"study":"s"}`:      false,
		`{"version":1,"run":"r"}`:        false,
		`{}`:                             true,
		`{"version":2,"number":"seven"}`: true,
		`{"version":1,"run":"r","study":"s","count":-1}`:  false,
		`{"version":1,"run":"r","study":"s","count":1.5}`: false,
	} {
		if _, err := DecodeJob([]byte(body)); err == nil || errors.Is(err, ErrVersion) != otherVersion {
			t.Errorf("%s: %v", body, err)
		}
	}
}
