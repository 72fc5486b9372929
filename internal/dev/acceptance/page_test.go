package acceptance

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// page is what the tests need of a Markdown file.
type page struct {
	path    string
	blocks  []block
	links   []string
	anchors []string
}

type block struct {
	where   string // FILE:LINE
	fence   string
	text    string
	heading string // the last one above
	lead    string // the last paragraph above
}

func readPage(t *testing.T, path string) page {
	t.Helper()
	source := []byte(readFile(t, path))
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	p := page{path: path}
	var heading, lead string
	must(t, ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Heading:
			heading = string(node.Lines().Value(source))
			p.anchors = append(p.anchors, anchorOf(heading))
		case *ast.Paragraph:
			lead = string(node.Lines().Value(source))
		case *ast.Link:
			p.links = append(p.links, string(node.Destination))
		case *ast.Image:
			p.links = append(p.links, string(node.Destination))
		case *ast.FencedCodeBlock, *ast.CodeBlock:
			line := 1 + strings.Count(string(source[:max(0, node.Pos())]), "\n")
			b := block{fmt.Sprintf("%s:%d", filepath.Base(path), line), "", string(node.Lines().Value(source)), heading, lead}
			if fenced, ok := node.(*ast.FencedCodeBlock); ok && fenced.Info != nil {
				b.fence = string(fenced.Info.Value(source))
			}
			p.blocks = append(p.blocks, b)
		}
		return ast.WalkContinue, nil
	}))
	return p
}

// anchorOf returns the name that GitHub gives a heading.
func anchorOf(heading string) string {
	kept := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(heading), "")
	return strings.ReplaceAll(kept, " ", "-")
}

func (p page) fenced(fence string) []block {
	return slices.DeleteFunc(slices.Clone(p.blocks), func(b block) bool { return b.fence != fence })
}

// commands returns the lines of a shell block, with continued ones joined.
func (b block) commands() []string {
	return strings.Split(strings.ReplaceAll(b.text, "\\\n", " "), "\n")
}
