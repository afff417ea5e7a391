package main

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// browser is a tab of headless Chromium, and what its pages have asked for or complained of.
type browser struct {
	ctx context.Context

	mu                   sync.Mutex
	requests, complaints []string
}

func newBrowser(t *testing.T) *browser {
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"} {
		if found, err := exec.LookPath(name); err == nil && path == "" {
			path = found
		}
	}
	unavailable := t.Skipf
	if os.Getenv("FRACSWEEP_TEST_BROWSER") == "require" {
		unavailable = t.Fatalf
	}
	if path == "" {
		unavailable("Chromium is not installed")
	}
	// The sandbox does not start as root, and these pages are our own. The browser's own services get no address to call.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoSandbox,
		chromedp.StartTimeout(3*time.Minute), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(closeBrowser)
	b := &browser{}
	ctx, closeTab := chromedp.NewContext(ctx, chromedp.WithListener(b.hear))
	t.Cleanup(closeTab)
	if err := chromedp.Do(ctx, chromedp.Navigate("about:blank")); err != nil {
		unavailable("%s does not start: %v", path, err)
	}
	b.ctx = ctx
	return b
}

func (b *browser) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			b.requests = append(b.requests, e.Request.URL)
		}
	case *log.EventEntryAdded:
		b.complaints = append(b.complaints, e.Entry.Text)
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, "a call of the console")
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, e.ExceptionDetails.Text)
	}
}

// view is what a page looks like once it is laid out.
type view struct {
	Text string `json:"text"`
	// Links holds the files that the page links to, and Drawn those of the figures whose panels all have room and something in them.
	Links []string `json:"links"`
	Drawn []string `json:"drawn"`
	// Overflow is how far the page sticks out of the window, and Cut lists the labels that stick out of their panel.
	Overflow float64  `json:"overflow"`
	Cut      []string `json:"cut"`
	// Crowded lists the labels that run into another, in the widest common font.
	Crowded []string `json:"crowded"`
	// Foreign counts the elements that only a name taken for markup could have made.
	Foreign int `json:"foreign"`

	requests, complaints []string
}

const viewScript = `(() => {
	const all = (selector, root = document) => [...root.querySelectorAll(selector)], box = e => e.getBoundingClientRect();
	const drawn = f => all(".panels svg", f).length && all(".panels svg", f).every(p => box(p).width > 280 && all("path, image", p).length > 1);
	const cut = (t, a = box(t), b = box(t.ownerSVGElement)) => a.left < b.left - 2 || a.right > b.right + 2 || a.top < b.top - 2 || a.bottom > b.bottom + 2;
	all("svg").forEach(s => s.style.fontFamily = "Verdana, 'DejaVu Sans', monospace");
	const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1.5 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > a.height/2;
	return {
		crowded: all(".panels svg").flatMap(p => all("text", p).filter((t, _, texts) => texts.some(u => u != t && meet(box(t), box(u))))).map(t => t.textContent),
		text: document.body.innerText,
		links: all("a:not([href^='#'])").map(a => a.getAttribute("href")),
		drawn: all("figure").filter(drawn).map(f => f.querySelector("a").getAttribute("href")),
		overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
		cut: all(".panels text").filter(t => cut(t)).map(t => t.textContent),
		foreign: all("script, img, [onerror]").length,
	};
})()`

func (b *browser) open(t *testing.T, path string, width int64) view {
	address := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	if err := chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate(address)); err != nil {
		t.Fatal(err)
	}
	v, err := chromedp.Run(b.ctx, chromedp.Evaluate[view](viewScript))
	if err != nil {
		t.Fatal(err)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	v.requests = slices.DeleteFunc(b.requests, func(r string) bool { return r == address })
	v.complaints, b.requests, b.complaints = b.complaints, nil, nil
	return v
}

// inspectInBrowser opens the report of each of reportStudies, which lies on its desk.
func inspectInBrowser(t *testing.T, desks []*desk) {
	b, d := newBrowser(t), newDesk(t)
	d.write("faulty.html", `<script>console.error("x")</script><img src="absent.png"><div style="width:900px">wide</div>`)
	if v := b.open(t, d.path("faulty.html"), 360); len(v.requests) == 0 || len(v.complaints) < 2 || v.Foreign != 2 || v.Overflow <= 0 {
		t.Fatalf("the browser misses the faults of a faulty page: %+v", v)
	}
	for i, study := range reportStudies {
		for _, width := range []int64{1280, 360} {
			v := b.open(t, desks[i].path("out/report.html"), width)
			wantWords(t, strings.ReplaceAll(v.Text, "\u00a0", " "), study.words...)
			if v.Text = ""; len(v.requests)+len(v.complaints)+len(v.Cut)+len(v.Crowded)+v.Foreign > 0 || v.Overflow > 0 || !slices.Equal(v.Drawn, study.files()) {
				t.Errorf("%s at a width of %d should draw %s, with no fault: %+v", study.name, width, study.figures, v)
			}
			for _, link := range v.Links {
				if _, err := os.Stat(desks[i].path("out/" + link)); err != nil {
					t.Errorf("%s has a dead link: %v", study.name, err)
				}
			}
		}
	}
}
