package calib

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"

	"armd/internal/format/units"
)

// The plot's size, and the edges of the area that holds the data, in pixels.
const (
	plotWidth, plotHeight = 880, 480
	plotLeft, plotRight   = 90, plotWidth - 30
	plotTop, plotBottom   = 100, plotHeight - 55
)

// plot maps rows and errors to pixels. Errors are on a logarithmic scale.
type plot struct {
	bytes.Buffer
	firstRow, lastRow int
	lowest, highest   float64 // decades of a metre
}

func (p *plot) x(row int) float64 {
	return plotLeft + (plotRight-plotLeft)*(float64(row-p.firstRow)+0.5)/float64(p.lastRow-p.firstRow+1)
}

func (p *plot) y(metres float64) float64 {
	decade := min(max(math.Log10(metres), p.lowest), p.highest)
	return plotBottom - (plotBottom-plotTop)*(decade-p.lowest)/(p.highest-p.lowest)
}

func (p *plot) label(x, y float64, anchor, words string) {
	fmt.Fprintf(p, `<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>`+"\n", x, y, anchor, html.EscapeString(words))
}

func (p *plot) dot(x, y float64, class string) {
	fmt.Fprintf(p, `<circle cx="%.1f" cy="%.1f" r="3" class="%s"/>`+"\n", x, y, class)
}

// Plot draws, as SVG, how far each point is missed before and after.
func (r *Result) Plot() []byte {
	const mostDrawn, mostNamed = 2000, 20
	before, placed, after := r.Errors()
	p := &plot{firstRow: r.Checks[0].Row, lastRow: r.Checks[len(r.Checks)-1].Row}
	p.lowest = math.Floor(math.Log10(max(min(after.RMS, before.RMS)/5, 1e-7)))
	p.highest = max(math.Ceil(math.Log10(2*max(before.Max, placed.Max, after.Max))), p.lowest+2)
	fmt.Fprintf(p, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="13">
<style>.before{fill:#e69f00} .placed{fill:#fff;stroke:#777} .after{fill:#0072b2} .outlier{fill:#c00;stroke:#c00;stroke-width:3}</style>
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="%d" y="28" font-size="17">Calibration of %s</text>
`, plotWidth, plotHeight, plotLeft, html.EscapeString(r.Robot.Name))
	p.label(plotLeft, 50, "start", r.Summary())
	p.drawLegend()
	p.drawAxes()
	outliers := r.Outliers()
	for i, check := range r.Checks {
		switch x := p.x(check.Row); {
		case check.Outlier:
			if p.dot(x, p.y(check.After), "outlier"); outliers <= mostNamed {
				p.label(x, p.y(check.After)-8, "middle", strconv.Itoa(check.Row))
			}
		case i%(1+len(r.Checks)/mostDrawn) == 0:
			p.dot(x, p.y(check.Before), "before")
			p.dot(x, p.y(check.Placed), "placed")
			p.dot(x, p.y(check.After), "after")
		}
	}
	p.WriteString("</svg>\n")
	return p.Bytes()
}

func (p *plot) drawLegend() {
	for _, entry := range []struct {
		x            float64
		class, words string
	}{{4, "before", "before"}, {90, "placed", "only base and tool fitted"}, {290, "after", "after"}, {370, "outlier", "outlier"}} {
		p.dot(plotLeft+entry.x, 70, entry.class)
		p.label(plotLeft+entry.x+10, 74, "start", entry.words)
	}
}

func (p *plot) drawAxes() {
	for decade := p.lowest; decade <= p.highest; decade++ {
		metres := math.Pow(10, decade)
		fmt.Fprintf(p, `<path d="M%d %.1fH%d" stroke="#ddd"/>`+"\n", plotLeft, p.y(metres), plotRight)
		p.label(plotLeft-8, p.y(metres)+4, "end", units.FormatDecimals(metres, units.Length, max(0, -3-int(decade))))
	}
	step := 1
	for turn := 0; (p.lastRow-p.firstRow)/step > 10; turn++ { // 1, 2, 5, 10, 20, …
		step = step * [...]int{4, 5, 4}[turn%3] / 2
	}
	for row := (p.firstRow + step - 1) / step * step; row <= p.lastRow; row += step {
		p.label(p.x(row), plotBottom+20, "middle", strconv.Itoa(row))
	}
	p.label((plotLeft+plotRight)/2, plotBottom+42, "middle", "row of the file")
}
