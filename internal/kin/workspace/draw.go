package workspace

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"strings"

	"armd/internal/format/units"
)

// canvas is what a picture is drawn on. The origin is at the top left, and text is centred on y.
type canvas interface {
	fill(area image.Rectangle, colour color.RGBA)
	write(x, y int, text string, anchor anchor)
	encode() ([]byte, error)
}

// anchor says how many halves of a text lie left of its x.
type anchor int

const (
	start anchor = iota
	middle
	end
)

// The layout, in pixels.
const (
	left    = 70
	top     = 56
	pitch   = pixels + left + 10
	width   = 2*pitch + 16
	height  = top + pixels + 80
	tickLen = 4
)

var (
	paper   = color.RGBA{255, 255, 255, 255}
	ink     = color.RGBA{30, 30, 30, 255}
	colours = [...]color.RGBA{Outside: {245, 245, 245, 255}, Reachable: {158, 202, 225, 255}, Dexterous: {230, 120, 30, 255}}
)

// CheckPictureName refuses a file name that says neither SVG nor PNG.
func CheckPictureName(name string) error {
	_, err := canvasFor(name)
	return err
}

func canvasFor(name string) (canvas, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".svg":
		return new(svgCanvas), nil
	case ".png":
		return pngCanvas{image.NewRGBA(image.Rect(0, 0, width, height))}, nil
	}
	return nil, fmt.Errorf("%q must end in .svg or .png", name)
}

// Draw saves a side and a top section, in the format that the path's extension says.
func (w *Workspace) Draw(path string, progress Progress) error {
	c, err := canvasFor(path)
	if err != nil {
		return err
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	c.fill(image.Rect(0, 0, width, height), paper)
	c.write(width/2, 16, "Workspace of "+w.chain.Robot.Name, middle)
	for i, s := range w.sections(progress) {
		s.draw(c, left+i*pitch)
	}
	for i, label := range []string{"reachable", "dexterous"} {
		x, y := width/2-110+i*130, height-16
		c.fill(image.Rect(x, y-6, x+12, y+6), colours[Reachable+Region(i)])
		c.write(x+18, y, label, start)
	}
	content, err := c.encode()
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}

func (s *section) draw(c canvas, x int) {
	bottom := top + pixels
	c.write(x+pixels/2, top-12, s.title, middle)
	c.fill(image.Rect(x-1, top-1, x+pixels+1, bottom+1), ink)
	c.fill(image.Rect(x, top, x+pixels, bottom), colours[Outside])
	for row, regions := range &s.regions {
		for from, to := 0, 0; from < pixels; from = to {
			for to < pixels && regions[to] == regions[from] {
				to++
			}
			if regions[from] != Outside {
				c.fill(image.Rect(x+from, bottom-row-1, x+to, bottom-row), colours[regions[from]])
			}
		}
	}
	s.ticks(0, func(offset int, label string) {
		c.fill(image.Rect(x+offset, bottom, x+offset+1, bottom+tickLen), ink)
		c.write(x+offset, bottom+14, label, middle)
	})
	s.ticks(1, func(offset int, label string) {
		c.fill(image.Rect(x-tickLen, bottom-offset-1, x, bottom-offset), ink)
		c.write(x-7, bottom-offset, label, end)
	})
	c.write(x+pixels/2, bottom+34, s.names[0]+" (mm)", middle)
	c.write(x-7, top-12, s.names[1]+" (mm)", end)
}

// ticks marks an axis at up to seven round numbers of millimetres.
func (s *section) ticks(axis int, mark func(offset int, label string)) {
	low, side := 1000*s.low[axis], 1000*s.side
	step := math.Pow(10, math.Floor(math.Log10(side/7)))
	for _, factor := range []float64{2, 2.5, 2} {
		if side/step > 7 {
			step *= factor
		}
	}
	for k := math.Ceil(low / step); k*step < low+side; k++ {
		mark(int((k*step-low)/side*pixels), strings.TrimSuffix(units.Fixed(k*step, 1), ".0"))
	}
}
