package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/plot/vg"

	"github.com/herglotz/herglotz/internal/dev/testenv"
)

func panelOf(scale Scale, values ...float64) Panel {
	series := Series{Style: Style{Line: Bold, Marker: Filled}}
	for i, y := range values {
		series.Points = append(series.Points, Point{X: float64(i), Y: y})
	}
	return Panel{X: Axis{Label: "t"}, Y: Axis{Label: "y", Scale: scale}, Series: []Series{series}}
}

func upright(panels ...Panel) []ruler {
	_, ys := rulers(panels, 6, 6)
	return ys
}

func labels(r ruler) (out []string) {
	for _, tick := range r.ticks {
		if !tick.IsMinor() {
			out = append(out, tick.Label)
		}
	}
	return out
}

// texts returns the labels in a figure's SVG, which must be well formed and hold only shapes and text.
func texts(t *testing.T, f Figure) (out []string) {
	t.Helper()
	svg, err := f.SVG()
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Fatalf("a number in the SVG is not finite: %+v", f)
	}
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return out
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Fatalf("the SVG has an element %s", token.Name.Local)
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(token)); text != "" {
				out = append(out, text)
			}
		}
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		name  string
		panel Panel
		label string
		want  []string
	}{
		{"ordinary", panelOf(Linear, -0.4, 0.41), "y", []string{"−0.4", "−0.2", "0", "0.2", "0.4"}},
		{"zero", panelOf(Linear, 0, 0), "y", []string{"0"}},
		{"constant but for rounding", panelOf(Linear, 0.99995, 0.99995+2e-16), "y", []string{"0.99995"}},
		{"late digits", panelOf(Linear, 0.5-1e-9, 0.5+1e-9), "y − 0.50000000", []string{"−1×10⁻⁹", "−5×10⁻¹⁰", "0", "5×10⁻¹⁰", "1×10⁻⁹"}},
		{"huge", panelOf(Linear, 0, 2e50), "y", []string{"0", "5×10⁴⁹", "1×10⁵⁰", "1.5×10⁵⁰", "2×10⁵⁰"}},
		{"whole", panelOf(Whole, 1, 3), "y", []string{"1", "2", "3"}},
		{"logarithmic", panelOf(Log, 1e-3, 1), "y", []string{"10⁻³", "10⁻²", "10⁻¹", "1"}},
		{"logarithmic with zero", panelOf(Log, 1e-2, 0, 1), "y", []string{"10⁻²", "10⁻¹", "1", "0"}},
		{"blow-up", panelOf(Adaptive, 1, -1e10, 1e40), "y", []string{"0", "10⁴⁰", "10³⁰", "10²⁰", "10¹⁰", "−10¹⁰"}},
		{"mild blow-up", panelOf(Adaptive, 0.01, -9e4, 9e4), "y", []string{"0", "10⁴", "−10⁴", "10¹", "−10¹"}},
		{"short logarithmic", panelOf(Log, 0.02, 0.1), "y", []string{"0.02", "0.05", "0.1"}},
		{"decay", panelOf(Adaptive, 1, 1e-10, 1e-40), "y", []string{"0", "0.2", "0.4", "0.6", "0.8", "1.0"}},
		{"empty", panelOf(Log, math.NaN()), "y", nil},
	} {
		r := upright(c.panel)[0]
		if diff := cmp.Diff(c.want, labels(r)); diff != "" || r.label != c.label {
			t.Errorf("%s: the axis is %q, want %q\n%s", c.name, r.label, c.label, diff)
		}
	}
}

func TestTicksStandAtTheirValues(t *testing.T) {
	for scale, values := range map[Scale][]float64{Linear: {0, 2, 4, 6, 8}, Log: {1e-4, 1e-3, 1e-2, 1e-1, 1}} {
		r := upright(panelOf(scale, values...))[0]
		var places []float64
		for _, tick := range r.ticks {
			if !tick.IsMinor() {
				places = append(places, tick.Value)
			}
		}
		for i, x := range values {
			if want := 0.04 + 0.23*float64(i); math.Abs(places[i]-want) > 1e-12 || math.Abs(r.place(x)-want) > 1e-12 {
				t.Errorf("%g lies at %g and its tick at %g, want %g", x, r.place(x), places[i], want)
			}
		}
	}
}

func TestSharedRangeSparesSmallData(t *testing.T) {
	panels := []Panel{panelOf(Linear, 0, 10), panelOf(Linear, 0, 5), panelOf(Linear, 0, 0.1)}
	for i := range panels {
		panels[i].Y.Share = "y"
	}
	r := upright(panels...)
	if r[0].place(5) != r[1].place(5) || r[2].place(0.1) < 0.9 {
		t.Errorf("5 lies at %g and %g, and 0.1 at %g", r[0].place(5), r[1].place(5), r[2].place(0.1))
	}
}

func TestAnyNumbersFitTheirAxes(t *testing.T) {
	awkward := []float64{0, 1, -1, 1 + 1e-15, 1 + 1e-11, 0.3, 1e50, -1e50, 1e-300, 5e-324, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1)}
	random := rand.New(rand.NewPCG(1, 2))
	pick := func() float64 { return awkward[random.IntN(len(awkward))] }
	for range 800 {
		scale := []Scale{Linear, Log, Adaptive}[random.IntN(3)]
		values := []float64{pick(), pick(), pick()}[:random.IntN(4)]
		panel := panelOf(scale, values...)
		r := upright(panel)[0]
		for _, y := range values {
			if at := r.place(y); finite(y) && (y >= 0 || scale != Log) && (!(at >= 0 && at <= 1) || len(labels(r)) == 0) {
				t.Fatalf("on scale %d for %g, %g lies at %g among the labels %q", scale, values, y, at, labels(r))
			}
		}
		for i := range values {
			panel.Series[0].Points[i].Low, panel.Series[0].Points[i].High = pick(), pick()
		}
		panel.Series[0].Spread = Spread(random.IntN(3))
		texts(t, Figure{Panels: []Panel{panel}, RowHeight: 150})
	}
}

func TestEmptyPanelSaysSo(t *testing.T) {
	got := texts(t, Figure{Panels: []Panel{panelOf(Linear, math.NaN())}, RowHeight: 150})
	if diff := cmp.Diff([]string{"t", "y", "no values"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestLabelsStayText(t *testing.T) {
	const markup = `</text><script>a&b</script> "λω"`
	panel := panelOf(Linear, 1, 2)
	panel.Title = "start\x00" + strings.Repeat("long", 500) + "end"
	got := texts(t, Figure{Legend: []Key{{Label: markup}}, Panels: []Panel{panel}, RowHeight: 150})
	if got[0] != markup {
		t.Errorf("the legend is %q, want %q", got[0], markup)
	}
	if title := got[len(got)-1]; !strings.HasPrefix(title, "start long") || !strings.HasSuffix(title, "end") || textWidth(title, labelSize) > width {
		t.Errorf("the title is %q", title)
	}
}

func TestPDFHasGreekLetters(t *testing.T) {
	pdftotext := testenv.Program(t, "pdftotext")
	panel := panelOf(Log, 1e-3, 1)
	panel.Title, panel.Y.Label = `ω (a\b) 中`, "λ"
	figure := Figure{Panels: []Panel{panel}, RowHeight: 150}
	pdf, err := figure.PDF()
	if err != nil {
		t.Fatal(err)
	}
	if again, _ := figure.PDF(); !bytes.Equal(pdf, again) {
		t.Error("one figure gave two different files")
	}
	path := filepath.Join(t.TempDir(), "figure.pdf")
	if err := os.WriteFile(path, pdf, 0o666); err != nil {
		t.Fatal(err)
	}
	text, err := exec.Command(pdftotext, "-enc", "UTF-8", path, "-").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	for _, want := range []string{`ω (a\b) [U+4E2D]`, "λ", "−3"} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("the PDF lacks %q:\n%s", want, text)
		}
	}
}

func TestLabelsAlongAnAxisDoNotTouch(t *testing.T) {
	ticks := upright(panelOf(Linear, 0, 0.002))[0].ticks
	for length, want := range map[vg.Length]string{400: "0 0.0005 0.0010 0.0015 0.0020", 80: "0 0.0010 0.0020", 5: "0"} {
		if got := strings.Join(labels(ruler{ticks: spaced(ticks, length)}), " "); got != want {
			t.Errorf("%v points have the labels %s, want %s", length, got, want)
		}
	}
}

func TestABusyLineTakesTheDashesFromTheWholeFigure(t *testing.T) {
	for turns, wantDashes := range map[float64]bool{5: true, 200: false} {
		wave, level := Series{Style: Style{Line: Bold}}, Series{Style: Style{Ink: 1, Line: Bold}}
		for i := range 1000 {
			x := float64(i) / 1000
			wave.Points, level.Points = append(wave.Points, Point{X: x, Y: math.Sin(math.Pi * turns * x)}), append(level.Points, Point{X: x})
		}
		svg, err := Figure{Legend: []Key{{"level", level.Style}}, Panels: []Panel{{Series: []Series{wave, level}}}, RowHeight: 150}.SVG()
		if dashes := bytes.Contains(svg, []byte("dasharray")); err != nil || dashes != wantDashes {
			t.Errorf("with %g turns, there are dashes: %v (%v)", turns, dashes, err)
		}
	}
}

func TestSquaresKeepTheirShapes(t *testing.T) {
	box := func(wide, tall float64) Panel {
		return Panel{EqualWithin: 20, X: Axis{Share: "x"}, Y: Axis{Share: "y"}, Series: []Series{{Points: []Point{{}, {X: wide, Y: tall}}}}}
	}
	xs, ys := rulers([]Panel{box(4, 1), box(1, 1)}, 5, 5)
	for i := range xs {
		if across, up := xs[i].place(1)-xs[i].place(0), ys[i].place(1)-ys[i].place(0); math.Abs(across-up) > 1e-12 {
			t.Errorf("in panel %d a unit is %g across and %g up", i, across, up)
		}
	}
}
