package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"path"

	"github.com/herglotz/herglotz/internal/present/report/chart"
	"github.com/herglotz/herglotz/internal/store/table"
)

//go:embed page.html
var pageTemplate string

// document is what page.html shows.
type document struct {
	Record    table.Record
	Answer    []grid
	Failures  *failures // nil if there are none
	Warnings  []string
	Omissions []string
	Sections  []section
}

type section struct {
	ID, Title string
	Facts     []fact
	Grids     []grid
	Figures   []figure
}

// fact is a line of a list of settings, or of formulas.
type fact struct {
	Name, Value string
	Formula     bool
}

type figure struct {
	Name    string // of its files
	Caption string
	chart   chart.Figure
	// Image is the SVG file, as a data address. As an image it can run and fetch nothing.
	Image template.URL
}

// render returns the figures' files, and last the page, which links to them.
func (d *document) render() (files []file, err error) {
	for _, part := range d.Sections {
		for i := range part.Figures {
			f := &part.Figures[i]
			svg, err := f.chart.SVG()
			if err != nil {
				return nil, fmt.Errorf("cannot draw %s.svg: %w", f.Name, err)
			}
			pdf, err := f.chart.PDF()
			if err != nil {
				return nil, fmt.Errorf("cannot draw %s.pdf: %w", f.Name, err)
			}
			f.Image = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
			stem := path.Join(figureFolder, f.Name)
			files = append(files, file{stem + ".svg", svg}, file{stem + ".pdf", pdf})
		}
	}
	page, err := template.New(pageFile).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := page.Execute(&out, d); err != nil {
		return nil, err
	}
	return append(files, file{pageFile, out.Bytes()}), nil
}
