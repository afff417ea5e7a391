package broker

import (
	"encoding/json"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
)

const joinVersion = 1

// Join is the content of a join file: all that a client needs to reach a broker.
type Join struct {
	Version int `json:"version"`
	// Addresses are the ways to the broker, to be tried in order.
	Addresses []string `json:"addresses"`
	// Secret is empty for an open broker on loopback.
	Secret Secret `json:"secret,omitempty"`
	// Certificate follows from the secret, and is there for people to check a broker with.
	Certificate string `json:"certificate,omitempty"`
	// Study is set if the broker ends with one run, and is the hash of that run's study.
	Study string `json:"study,omitempty"`
}

// ReadJoin reads a join file. The error is a fault if the file is there but is not one.
func ReadJoin(path string) (Join, error) {
	content, err := os.ReadFile(path)
	if os.IsNotExist(err) {
		return Join{}, err
	}
	place := fault.Place{File: path}
	if err != nil {
		return Join{}, fault.At(place, "cannot read the join file: %v", err)
	}
	var j Join
	// The decoder's own message could quote the secret.
	damaged := json.Unmarshal(content, &j) != nil
	if j.Version > joinVersion {
		return Join{}, fault.At(place, "this join file is of version %d and this fracsweep reads version %d; use a later release", j.Version, joinVersion)
	}
	if damaged || j.Version < 1 || len(j.Addresses) == 0 || j.Secret != "" && j.Secret.Check() != nil {
		return Join{}, fault.At(place, "this is not a join file; \"fracsweep run --listen\" and \"fracsweep broker\" write them")
	}
	return j, nil
}

// Write replaces the file at path with one that only its owner can read.
func (j Join) Write(path string) error {
	j.Version = joinVersion
	if j.Secret != "" {
		j.Certificate = j.Secret.certificatePEM()
	}
	content, _ := json.MarshalIndent(j, "", "  ") // Plain data always encodes.
	return output.WriteFile(path, append(content, '\n'), 0o600)
}

// Finished reports whether the join file at path lies in the output folder of its run, and that
// run has finished. One with abandoned jobs may be about to start again.
func Finished(path string) bool {
	j, err := ReadJoin(path)
	if err != nil || j.Study == "" {
		return false
	}
	m, err := output.ReadManifest(filepath.Dir(path))
	return err == nil && m.Hash == j.Study && m.AbandonedJobs == 0
}

// addresses returns the ways to a listener. One on all interfaces is reached by
// the machine's name, or failing that by any of its addresses.
func addresses(host string, port int, advertise string) []string {
	if _, _, err := net.SplitHostPort(advertise); err == nil {
		return []string{advertise}
	}
	hosts := []string{host}
	if advertise != "" {
		hosts = []string{advertise}
	} else if host == "" || net.ParseIP(host).IsUnspecified() {
		hosts = ownHosts()
	}
	for i := range hosts {
		hosts[i] = net.JoinHostPort(hosts[i], strconv.Itoa(port))
	}
	return hosts
}

func ownHosts() (hosts []string) {
	if name, err := os.Hostname(); err == nil {
		hosts = append(hosts, name)
	}
	own, _ := net.InterfaceAddrs() // The name may do alone.
	for _, a := range own {
		if network, ok := a.(*net.IPNet); ok && network.IP.IsGlobalUnicast() {
			hosts = append(hosts, network.IP.String())
		}
	}
	return append(hosts, "127.0.0.1")
}

// Loopback reports whether a HOST:PORT can be reached only from this machine.
func Loopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}
