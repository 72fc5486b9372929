package report

import (
	"slices"

	"github.com/herglotz/herglotz/internal/present/report/chart"
)

// tiled lays panels out in up to three columns, with as few holes as may be.
func tiled(legend []chart.Key, panels []chart.Panel) chart.Figure {
	switch panels = slices.DeleteFunc(panels, chart.Panel.IsEmpty); len(panels) {
	case 1:
		return chart.Figure{Legend: legend, Panels: panels, RowHeight: 200}
	case 2:
		return chart.Figure{Legend: legend, Panels: panels, Columns: 2, RowHeight: 175}
	case 4:
		return chart.Figure{Legend: legend, Panels: panels, Columns: 2, RowHeight: 150}
	}
	return chart.Figure{Legend: legend, Panels: panels, Columns: 3, RowHeight: 140}
}

// squares is like tiled, for panels that are square.
func squares(legend []chart.Key, panels []chart.Panel) chart.Figure {
	f := tiled(legend, panels)
	f.RowHeight = chart.Width / max(1.5, float64(f.Columns))
	return f
}

// panelWidth returns about that of the frame of each of so many tiled panels, in points.
func panelWidth(panels int) float64 {
	const labelsTake = 45
	if panels == 4 {
		panels = 2
	}
	return chart.Width/float64(max(1, min(panels, 3))) - labelsTake
}

// inRows lays out so many panels for each line, which have its label as their title.
func (v view) inRows(panels []chart.Panel, columns int) chart.Figure {
	const mostColumns = 3
	switch {
	case len(v.lines) == 1:
		for i := range panels {
			panels[i].Title = ""
		}
		return tiled(v.legend(line.bold), panels)
	case columns == 1 || columns > mostColumns:
		return tiled(nil, panels)
	}
	f := chart.Figure{Panels: panels, Columns: columns, RowHeight: 115}
	labelLastRow(f)
	return f
}

// labelLastRow names the horizontal axis only under each column.
func labelLastRow(f chart.Figure) {
	for i := range max(0, len(f.Panels)-f.Columns) {
		f.Panels[i].X.Label = ""
	}
}
