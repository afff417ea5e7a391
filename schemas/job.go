package schemas

import (
	"encoding/json"
	"errors"
	"fmt"
)

// Version numbers everything that a coordinator and a worker say to each
// other. The two work together only when their versions are equal.
const Version = 1

// ErrVersion marks a message written in another [Version].
var ErrVersion = errors.New("incompatible version")

// Work says what one job computes. The task gives the fields their meaning.
type Work struct {
	// Stage is the step of the run, from 0. Later stages build on earlier ones.
	Stage int `json:"stage"`
	// Case is the index of the study's (dataset, variant) pair.
	Case int `json:"case"`
	// First and Count give a range of items, such as points or starts.
	First int64 `json:"first"`
	Count int64 `json:"count"`
	// Part tells apart jobs that share a range, such as blocks of one point's paths.
	Part int64 `json:"part,omitempty"`
	// Input carries what the job needs from earlier stages.
	Input []byte `json:"input,omitempty"`
}

// Job is the message that asks a worker for one piece of a run.
type Job struct {
	Version int `json:"version"`
	// Run names the run on the broker.
	Run string `json:"run"`
	// Study is the hash of the study.
	Study string `json:"study"`
	// Number counts the jobs of a stage from 0.
	Number int64 `json:"number"`
	Work
	// Strikes counts the signs so far that this job harms its workers, and
	// Trouble describes the last one. Neither changes the result.
	Strikes int    `json:"strikes,omitempty"`
	Trouble string `json:"trouble,omitempty"`
}

// Encode returns the job as a message body.
func (j Job) Encode() []byte {
	body, _ := json.Marshal(j) // Numbers, strings and bytes always encode.
	return body
}

// DecodeJob reads a message body. It checks all that can be checked without the study.
func DecodeJob(body []byte) (Job, error) {
	var j Job
	err := json.Unmarshal(body, &j)
	switch {
	case j.Version != Version && (err == nil || j.Version != 0):
		return Job{}, fmt.Errorf("%w: the job is of version %d and this program reads version %d", ErrVersion, j.Version, Version)
	case err != nil:
		return Job{}, fmt.Errorf("unreadable job: %w", err)
	case j.Run == "" || j.Study == "":
		return Job{}, errors.New("the job names no run or no study")
	case min(j.Number, int64(j.Stage), int64(j.Case), j.First, j.Count, j.Part, int64(j.Strikes)) < 0:
		return Job{}, fmt.Errorf("job %d holds a negative number", j.Number)
	}
	return j, nil
}
