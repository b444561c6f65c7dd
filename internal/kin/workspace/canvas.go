package workspace

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"
)

type svgCanvas struct{ body bytes.Buffer }

func (c *svgCanvas) fill(area image.Rectangle, colour color.RGBA) {
	fmt.Fprintf(&c.body, `<rect x="%d" y="%d" width="%d" height="%d" fill="#%02x%02x%02x"/>`+"\n",
		area.Min.X, area.Min.Y, area.Dx(), area.Dy(), colour.R, colour.G, colour.B)
}

func (c *svgCanvas) write(x, y int, text string, a anchor) {
	fmt.Fprintf(&c.body, `<text x="%d" y="%d" text-anchor="%s">`, x, y+4, [...]string{"start", "middle", "end"}[a])
	_ = xml.EscapeText(&c.body, []byte(text)) // a Buffer does not fail
	c.body.WriteString("</text>\n")
}

func (c *svgCanvas) encode() ([]byte, error) {
	const document = `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]d" viewBox="0 0 %[1]d %[2]d"` +
		` font-family="sans-serif" font-size="12" shape-rendering="crispEdges">` + "\n%[3]s</svg>\n"
	return fmt.Appendf(nil, document, width, height, c.body.Bytes()), nil
}

type pngCanvas struct{ *image.RGBA }

func (c pngCanvas) fill(area image.Rectangle, colour color.RGBA) {
	draw.Draw(c.RGBA, area, image.NewUniform(colour), image.Point{}, draw.Src)
}

func (c pngCanvas) write(x, y int, text string, a anchor) {
	pen := font.Drawer{Dst: c.RGBA, Src: image.NewUniform(ink), Face: basicfont.Face7x13}
	pen.Dot = fixed.P(x-pen.MeasureString(text).Round()*int(a)/2, y+4)
	pen.DrawString(text)
}

func (c pngCanvas) encode() ([]byte, error) {
	var file bytes.Buffer
	err := png.Encode(&file, c.RGBA)
	return file.Bytes(), err
}
