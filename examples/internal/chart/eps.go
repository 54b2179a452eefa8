package chart

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgeps"
)

// epsCanvas mends three faults of gonum's EPS canvas: its header is malformed, its font is not one that
// PostScript provides, and its text is not escaped.
type epsCanvas struct{ *vgeps.Canvas }

// escape protects the characters that are special in a string of PostScript.
var escape = strings.NewReplacer(`\`, `\\`, "(", `\(`, ")", `\)`)

// FillString implements vg.Canvas.
func (c epsCanvas) FillString(face font.Face, at vg.Point, text string) {
	c.Canvas.FillString(face, at, escape.Replace(text))
}

// WriteTo implements io.WriterTo.
func (c epsCanvas) WriteTo(w io.Writer) (int64, error) {
	var out bytes.Buffer
	if _, err := c.Canvas.WriteTo(&out); err != nil {
		return 0, err
	}
	_, body, _ := strings.Cut(out.String(), "%%EndComments")
	// The two fonts have the same widths, so the layout still holds.
	body = strings.ReplaceAll(body, "/LiberationSerif-Regular ", "/Times-Roman ")
	width, height := c.Size()
	box := fmt.Sprintf("0 0 %v %v", math.Ceil(width.Points()), math.Ceil(height.Points()))
	header := "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: " + box + "\n%%EndComments"
	n, err := io.WriteString(w, header+body)
	return int64(n), err
}
