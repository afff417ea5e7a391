package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A page's sh blocks run in order, in one shell, in a folder that holds only
// the examples. A comment
// on the line before any block changes what is done with it:
//
//	<!-- file: NAME -->   the block is saved as NAME
//	<!-- output -->       the sh block before it prints each of its lines
//	<!-- not run -->      nothing
var blockPattern = regexp.MustCompile("(?ms)(?:^<!-- ([^\n]*) -->\n+)?^```(\\w*)\n(.*?)^```$")

// preamble stands in for the Go tool, whose product is on the PATH already.
const preamble = `set -e -o pipefail
exec 2>&1
go() {
	case "$*" in
	"run ./cmd/fracsweep"*) shift 2; fracsweep "$@" ;;
	"build -o fracsweep ./cmd/fracsweep" | "build ./cmd/fracsweep") ln -sf "$(command -v fracsweep)" fracsweep ;;
	"install ./cmd/fracsweep" | "test "*) ;;
	*) echo "the test of the manual does not know: go $*"; return 1 ;;
	esac
}
`

// blockMark is printed before each sh block.
const blockMark = "--- next block ---"

func TestManualRuns(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || runtime.GOOS == "windows" {
		t.Skip("the manual's commands need a Unix shell")
	}
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/commands.md", "docs/report.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(filepath.Join("..", "..", page))
			if err != nil {
				t.Fatal(err)
			}
			script, shown := readPage(t, string(text))
			d := newDesk(t)
			d.copyIn("configs/examples", filepath.Join("..", "..", "configs", "examples"))
			printed := strings.Split(d.finish(0, d.command("bash", "-c", script)).stdout, blockMark)[1:]
			if len(printed) != len(shown) {
				t.Fatalf("%d of %d blocks ran", len(printed), len(shown))
			}
			for block, lines := range shown {
				for _, line := range lines {
					if !hasLine(printed[block], line) {
						t.Errorf("the page shows %q, but the commands printed:%s", line, printed[block])
					}
				}
			}
		})
	}
}

// readPage returns a page's script, and the lines that it shows for each sh block.
func readPage(t *testing.T, page string) (script string, shown [][]string) {
	for _, block := range blockPattern.FindAllStringSubmatch(page, -1) {
		note, language, body := block[1], block[2], block[3]
		switch name, isFile := strings.CutPrefix(note, "file: "); {
		case isFile:
			script += fmt.Sprintf("mkdir -p \"$(dirname %q)\"\ncat > %[1]q <<'END OF FILE'\n%sEND OF FILE\n", name, body)
		case note == "output" && len(shown) > 0:
			shown[len(shown)-1] = append(shown[len(shown)-1], strings.Split(body, "\n")...)
		case note == "" && language == "sh":
			script, shown = script+fmt.Sprintf("echo %q\n%s", blockMark, body), append(shown, nil)
		case note != "" && note != "not run":
			t.Fatalf("the comment %q means nothing before this block:\n%s", note, body)
		}
	}
	if len(shown) == 0 {
		t.Fatal("the page has no commands")
	}
	return preamble + script, shown
}

var wordPattern = regexp.MustCompile(`\d+\.?\d*(?:e[-+]?\d+)?|\pL+|\S`)

// reachedPattern finds how many starts reached a fit, which rounding can change.
var reachedPattern = regexp.MustCompile(`\d+( of \d+)$`)

// hasLine allows for spacing, and for the last digits that differ between kernels.
func hasLine(text, line string) bool {
	words := func(line string) []string {
		return wordPattern.FindAllString(reachedPattern.ReplaceAllString(line, "$1"), -1)
	}
	want := words(line)
	if len(want) == 0 || strings.TrimSpace(line) == "..." {
		return true
	}
	return slices.ContainsFunc(strings.Split(text, "\n"), func(printed string) bool {
		return slices.EqualFunc(words(printed), want, func(a, b string) bool {
			x, errX := strconv.ParseFloat(a, 64)
			y, errY := strconv.ParseFloat(b, 64)
			return a == b || cmp.Or(errX, errY) == nil && math.Abs(x-y) <= 1e-3*math.Abs(y)
		})
	})
}

func TestHasLine(t *testing.T) {
	const printed = "variant     sse\nfractional  163276.5\n"
	for line, want := range map[string]bool{
		"fractional 163277": true, "...": true, "fractional 164000": false, "classical 163276.5": false, "fractional": false,
	} {
		if hasLine(printed, line) != want {
			t.Errorf("hasLine(%q) is not %v", line, want)
		}
	}
}
