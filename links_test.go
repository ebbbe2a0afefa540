package fracdens_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	markdownLink    = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchors    = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors names a page's headings as GitHub does.
func anchors(page string) (names []string) {
	for _, heading := range markdownHeading.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
		name := notInAnchors.ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(name, " ", "-"))
	}
	return names
}

func TestLinksOfTheManualLeadSomewhere(t *testing.T) {
	for _, page := range append(must(filepath.Glob("docs/*.md")), "README.md") {
		for _, link := range markdownLink.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(target), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func TestReadmeListsEveryPage(t *testing.T) {
	readme := string(must(os.ReadFile("README.md")))
	for _, page := range must(filepath.Glob("docs/*.md")) {
		if !strings.Contains(readme, "("+filepath.ToSlash(page)+")") {
			t.Errorf("it has no link to %s", page)
		}
	}
}
