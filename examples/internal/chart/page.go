package chart

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/onebit-mimo/onebit/internal/store"
)

// Page is the size of a figure. A field that is zero takes a default.
type Page struct {
	Width, Height vg.Length
	DPI           int // of a PNG
}

// withDefaults returns the page with the given width and height in place of any that are zero.
func (p Page) withDefaults(width, height vg.Length) Page {
	return Page{
		Width:  cmp.Or(p.Width, width),
		Height: cmp.Or(p.Height, height),
		DPI:    cmp.Or(p.DPI, vgimg.DefaultDPI),
	}
}

// ImageFormat is a kind of image file.
type ImageFormat struct {
	// canvas makes an empty canvas of a page's size, which writes itself in this format.
	canvas func(Page) vg.CanvasWriterTo
	// shows reports whether the format can show a character that is fit for text.
	shows func(font.Face, rune) bool
}

// formats has the image format for each extension.
var formats = map[string]ImageFormat{
	".png": {
		canvas: func(p Page) vg.CanvasWriterTo {
			pixels := vgimg.NewWith(vgimg.UseWH(p.Width, p.Height), vgimg.UseDPI(p.DPI))
			return vgimg.PngCanvas{Canvas: pixels}
		},
		shows: func(face font.Face, r rune) bool {
			glyph, err := face.Face.GlyphIndex(nil, r)
			return err == nil && glyph != 0
		},
	},
	".svg": {
		canvas: func(p Page) vg.CanvasWriterTo { return vgsvg.New(p.Width, p.Height) },
		shows:  func(font.Face, rune) bool { return true }, // The viewer finds a font.
	},
	".pdf": {
		canvas: func(p Page) vg.CanvasWriterTo { return pdfCanvas{vgpdf.New(p.Width, p.Height)} },
		shows: func(_ font.Face, r rune) bool {
			_, found := charmap.Windows1252.EncodeRune(r)
			return found
		},
	},
	".eps": {
		canvas: func(p Page) vg.CanvasWriterTo { return epsCanvas{vgeps.New(p.Width, p.Height)} },
		shows:  func(_ font.Face, r rune) bool { return r <= unicode.MaxASCII },
	},
}

// pdfCanvas mends a fault of gonum's PDF canvas, which gives UTF-8 to a font that is laid out for Windows-1252.
type pdfCanvas struct{ *vgpdf.Canvas }

// FillString implements vg.Canvas.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	encoded, _ := charmap.Windows1252.NewEncoder().String(text) // A proofreader has passed the text.
	c.Canvas.FillString(face, at, encoded)
}

// proofreader is a canvas that holds back any text which would spoil the file, or be shown as something else.
type proofreader struct {
	vg.CanvasWriterTo
	format ImageFormat
	err    error // about the last such text
}

// FillString implements vg.Canvas. It is given one line at a time.
func (p *proofreader) FillString(face font.Face, at vg.Point, text string) {
	for _, r := range text {
		// The last three characters of the first plane are the mark of invalid UTF-8, and two that XML forbids.
		if unicode.IsControl(r) || r >= unicode.ReplacementChar && r <= 0xffff {
			p.err = fmt.Errorf("the plot's text %q has a control character, or is not UTF-8", text)
			return
		}
		if !p.format.shows(face, r) {
			p.err = fmt.Errorf("the plot's text %q has %q, which its format cannot show; use SVG", text, r)
			return
		}
	}
	p.CanvasWriterTo.FillString(face, at, text)
}

// Format returns the image format that the path's extension asks for.
func Format(path string) (ImageFormat, error) {
	format, ok := formats[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return format, fmt.Errorf("the plot is %q, want a name that ends in .png, .svg, .pdf or .eps", path)
	}
	return format, nil
}

// save replaces a file by what paint draws on a white page.
func (p Page) save(path string, paint func(draw.Canvas) error) error {
	var out bytes.Buffer
	if err := p.write(&out, path, paint); err != nil {
		return err
	}
	return store.Write(path, out.Bytes())
}

// write sends to w what paint draws on a white page. The path only gives the format.
func (p Page) write(w io.Writer, path string, paint func(draw.Canvas) error) error {
	format, err := Format(path)
	if err != nil {
		return err
	}
	image := &proofreader{CanvasWriterTo: format.canvas(p), format: format}
	canvas := draw.New(image)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	if err := paint(canvas); err != nil || image.err != nil {
		return cmp.Or(err, image.err)
	}
	_, err = image.WriteTo(w)
	return err
}
