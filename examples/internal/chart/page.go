package chart

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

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

// ImageFormat is a kind of image file. It makes an empty canvas of a page's size, which writes itself in that format.
type ImageFormat func(Page) vg.CanvasWriterTo

// formats has the image format for each extension.
var formats = map[string]ImageFormat{
	".png": func(p Page) vg.CanvasWriterTo {
		pixels := vgimg.NewWith(vgimg.UseWH(p.Width, p.Height), vgimg.UseDPI(p.DPI))
		return vgimg.PngCanvas{Canvas: pixels}
	},
	".svg": func(p Page) vg.CanvasWriterTo { return vgsvg.New(p.Width, p.Height) },
	".pdf": func(p Page) vg.CanvasWriterTo { return vgpdf.New(p.Width, p.Height) },
	".eps": func(p Page) vg.CanvasWriterTo { return epsCanvas{vgeps.New(p.Width, p.Height)} },
}

// Format returns the image format that the path's extension asks for.
func Format(path string) (ImageFormat, error) {
	format, ok := formats[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return nil, fmt.Errorf("the plot is %q, want a name that ends in .png, .svg, .pdf or .eps", path)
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
	image := format(p)
	canvas := draw.New(image)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	if err := paint(canvas); err != nil {
		return err
	}
	_, err = image.WriteTo(w)
	return err
}
