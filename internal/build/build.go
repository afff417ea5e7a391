// Package build says which build of fracsweep is running.
package build

import (
	"runtime"
	"runtime/debug"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// version is stamped into a release with
//
//	-ldflags "-X github.com/fracsweep/fracsweep/internal/build.version=v1.2.3"
var version string

// Info names a build and the vector instructions that it uses on this processor.
type Info struct {
	Version  string `json:"version"`
	Commit   string `json:"commit,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Kernel   string `json:"kernel"`
}

// Current describes this program.
func Current() Info {
	info := Info{Version: version, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH, Kernel: simd.Path()}
	if recorded, ok := debug.ReadBuildInfo(); ok {
		if info.Version == "" && recorded.Main.Version != "(devel)" {
			info.Version = recorded.Main.Version
		}
		for _, s := range recorded.Settings {
			if s.Key == "vcs.revision" {
				info.Commit = s.Value
			}
		}
	}
	if info.Version == "" {
		info.Version = "devel"
	}
	return info
}
