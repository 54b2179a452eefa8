package chart

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgeps"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/onebit-mimo/onebit/internal/store"
)

// Page is the size of a figure. What is zero takes a default.
type Page struct {
	Width, Height vg.Length
	DPI           int // of a PNG
}

func (p Page) or(width, height vg.Length) Page {
	return Page{cmp.Or(p.Width, width), cmp.Or(p.Height, height), cmp.Or(p.DPI, vgimg.DefaultDPI)}
}

// Format returns the image format that the path asks for.
func Format(path string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if !slices.Contains([]string{"png", "svg", "pdf", "eps"}, format) {
		return "", fmt.Errorf("the plot is %q, want a name that ends in .png, .svg, .pdf or .eps", path)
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

// write is save to a writer. The path only gives the format.
func (p Page) write(w io.Writer, path string, paint func(draw.Canvas) error) error {
	format, err := Format(path)
	if err != nil {
		return err
	}
	var image vg.CanvasWriterTo
	switch format {
	case "png":
		image = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(p.Width, p.Height), vgimg.UseDPI(p.DPI))}
	case "eps":
		image = epsCanvas{vgeps.New(p.Width, p.Height)}
	case "pdf":
		image = vgpdf.New(p.Width, p.Height)
	default:
		image = vgsvg.New(p.Width, p.Height)
	}
	canvas := draw.New(image)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	if err := paint(canvas); err != nil {
		return err
	}
	_, err = image.WriteTo(w)
	return err
}
