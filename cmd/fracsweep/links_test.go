package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	linkPattern    = regexp.MustCompile(`\]\(([^)#:\s]*)(?:#([^)\s]+))?\)`)
	headingPattern = regexp.MustCompile(`(?m)^#+ (.*)$`)
	unkeptPattern  = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// anchors returns the names by which a link finds the headings of a page.
func anchors(page []byte) (names []string) {
	for _, heading := range headingPattern.FindAllStringSubmatch(string(page), -1) {
		names = append(names, strings.ReplaceAll(unkeptPattern.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

func TestManualLinksLeadSomewhere(t *testing.T) {
	readme := filepath.Join("..", "..", "README.md")
	pages, _ := filepath.Glob(filepath.Join("..", "..", "docs", "*.md"))
	listed := make(map[string]bool)
	for _, page := range append(pages, readme) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range linkPattern.FindAllStringSubmatch(string(text), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			listed[target] = listed[target] || page == readme
			_, err := os.Stat(target)
			if content, _ := os.ReadFile(target); err != nil || link[2] != "" && !slices.Contains(anchors(content), link[2]) {
				t.Errorf("%s has the dead link %s", page, link[0])
			}
		}
	}
	if len(pages) == 0 || slices.ContainsFunc(pages, func(page string) bool { return !listed[page] }) {
		t.Errorf("the README does not list all of %v", pages)
	}
}
