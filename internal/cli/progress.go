package cli

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"math"
	"os"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/fracsweep/fracsweep/internal/layout"
)

const (
	redrawEvery = 200 * time.Millisecond
	// The wait between plain lines doubles from firstLine to longestWait, so that
	// a short run prints none and a long one does not flood its log.
	firstLine, longestWait = 2 * time.Second, time.Minute
	barWidth, barSteps     = 20, 1000
	// eraseLine is for a terminal, and takes the cursor to the start of the line.
	eraseLine = "\r\x1b[K"
)

// progress shows how far a run has come: as a bar on a terminal, and as
// occasional lines of the log elsewhere. It is safe for concurrent use.
type progress struct {
	// log writes above the bar.
	log *slog.Logger
	// close takes the bar away. It may be called again.
	close func()

	mu   sync.Mutex
	out  io.Writer
	bar  *progressbar.ProgressBar // nil unless out is a terminal
	pace pace
	// nextLine is when the next plain line is due, after a pause of wait.
	nextLine time.Time
	wait     time.Duration
}

func newProgress(cmd *cobra.Command) *progress {
	p := &progress{out: cmd.ErrOrStderr(), nextLine: time.Now().Add(firstLine), wait: firstLine}
	p.log = loggerTo(p, cmd)
	if columns(p.out) > 0 && !logsJSON(cmd) && p.log.Enabled(context.Background(), slog.LevelInfo) {
		p.bar = newBar(p.out)
	}
	stop, stopped := make(chan struct{}), make(chan struct{})
	go p.showUntil(stop, stopped)
	p.close = sync.OnceFunc(func() {
		close(stop)
		<-stopped
		p.mu.Lock()
		defer p.mu.Unlock()
		p.erase()
		p.bar = nil
	})
	return p
}

// columns returns the width of a terminal that can redraw a line, or else 0.
func columns(out io.Writer) int {
	file, ok := out.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return width
}

func newBar(out io.Writer) *progressbar.ProgressBar {
	return progressbar.NewOptions(barSteps,
		progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(barWidth), progressbar.OptionUseANSICodes(true),
		progressbar.OptionSetPredictTime(false), progressbar.OptionShowDescriptionAtLineEnd())
}

// update records that done of the total jobs of a stage, counted from 0, have finished.
func (p *progress) update(stage, stages int, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pace.update(time.Now(), stage, stages, done, total)
}

// Write puts a line of the log where the bar was. The next redraw brings the bar back.
func (p *progress) Write(line []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	_, err := io.WriteString(p.out, wrapWarning(string(line), columns(p.out)))
	return len(line), err
}

// wrapWarning breaks a warning between words to fit a terminal. Other lines may
// hold a command to copy, and stay whole.
func wrapWarning(line string, width int) string {
	const indent = "  "
	if width == 0 || !strings.HasPrefix(line, "warning: ") || strings.Contains(line, "fracsweep ") {
		return line
	}
	var text strings.Builder
	used := 0
	for word := range strings.FieldsSeq(line) {
		length := utf8.RuneCountInString(word)
		if used > 0 && used+1+length >= width {
			text.WriteString("\n" + indent)
			used = len(indent)
		} else if used > 0 {
			text.WriteString(" ")
			used++
		}
		text.WriteString(word)
		used += length
	}
	return text.String() + "\n"
}

func (p *progress) erase() {
	if p.bar != nil {
		fmt.Fprint(p.out, eraseLine)
	}
}

func (p *progress) showUntil(stop <-chan struct{}, stopped chan<- struct{}) {
	defer close(stopped)
	ticker := time.NewTicker(redrawEvery)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticker.C:
			if line := p.show(time.Now()); line != "" {
				p.log.Info(line)
			}
		}
	}
}

// show redraws the bar, or returns a plain line if one is due.
func (p *progress) show(now time.Time) (line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.pace.stages == 0:
	case p.bar != nil:
		// A line that wraps cannot be redrawn, and a full bar cannot start another stage.
		const percentAndEnds = 12
		text := p.pace.text(now)
		if width := columns(p.out); width > 0 {
			text = text[:min(len(text), max(0, width-barWidth-percentAndEnds))]
		}
		_ = p.bar.Set(min(barSteps-1, int(barSteps*p.pace.share()))) // Nothing can be done about a terminal that fails.
		p.bar.Describe(text)
	case !now.Before(p.nextLine):
		p.wait = min(2*p.wait, longestWait)
		p.nextLine = now.Add(p.wait)
		return fmt.Sprintf("%.0f%%: %s", math.Floor(100*p.pace.share()), p.pace.text(now))
	}
	return ""
}

// pace estimates the time that a stage has left. It goes by recent jobs, since
// workers come and go, and never by those that an earlier run finished.
type pace struct {
	stage, stages int
	done, total   int64
	// The rate is taken since older, which newer replaces once it is far enough behind.
	older, newer mark
}

type mark struct {
	at   time.Time
	done int64
}

func (p *pace) update(now time.Time, stage, stages int, done, total int64) {
	const longEnough, enoughJobs = 30 * time.Second, 32
	here := mark{now, done}
	if p.stages == 0 || stage != p.stage {
		p.older, p.newer = here, here
	} else if now.Sub(p.newer.at) >= longEnough && done-p.newer.done >= enoughJobs {
		p.older, p.newer = p.newer, here
	}
	p.stage, p.stages, p.done, p.total = stage, stages, done, total
}

func (p *pace) share() float64 {
	if p.total == 0 {
		return 1
	}
	return float64(p.done) / float64(p.total)
}

// text returns words such as "stage 1/3, 12/40 jobs, 25 s left".
func (p *pace) text(now time.Time) string {
	if p.done == p.total && p.stage == p.stages-1 {
		return "writing the tables"
	}
	text := fmt.Sprintf("%s/%s jobs", layout.Thousands(p.done), layout.Thousands(p.total))
	if p.stages > 1 {
		text = fmt.Sprintf("stage %d/%d, %s", p.stage+1, p.stages, text)
	}
	if jobs := p.done - p.older.done; jobs > 0 && p.done < p.total {
		seconds := now.Sub(p.older.at).Seconds() * float64(p.total-p.done) / float64(jobs)
		text += ", " + countdown(seconds) + " left"
	}
	return text
}

// countdown writes whole seconds, since tenths would only flicker.
func countdown(seconds float64) string {
	if seconds < 10 {
		return fmt.Sprintf("%.0f s", math.Ceil(seconds))
	}
	return roughly(seconds)
}
