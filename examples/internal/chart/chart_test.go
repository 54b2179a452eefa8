package chart

import (
	"bytes"
	"compress/zlib"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// panelOf returns a panel with so many curves of one name.
func panelOf(title, name string, curves int) *Panel {
	curve := Curve{Name: name, Points: []Point{{X: 0, Y: 1}, {X: 1, Y: 2}}}
	return &Panel{Title: title, Curves: slices.Repeat([]Curve{curve}, curves)}
}

func TestATextIsShownOrRefused(t *testing.T) {
	cases := map[string]struct {
		text    string
		shownBy string // the formats
	}{
		"markup":             {text: `<a & "b"> (\`, shownBy: "png svg pdf eps"},
		"two lines":          {text: "a\nb", shownBy: "png svg pdf eps"},
		"Latin":              {text: "größe ±1 µs", shownBy: "png svg pdf"},
		"Greek":              {text: "λ", shownBy: "png svg"},
		"Chinese":            {text: "信道", shownBy: "svg"},
		"an escape":          {text: "a\x1b[0m"},
		"a null":             {text: "a\x00"},
		"a carriage return":  {text: "a\r"},
		"a control of Latin": {text: "a\u0085b"},
		"invalid UTF-8":      {text: "gr\xf6\xdfe"},
		"a noncharacter":     {text: "a\uffff"},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			for _, format := range []string{"png", "svg", "pdf", "eps"} {
				for _, panel := range []*Panel{panelOf(c.text, "a", 1), panelOf("", c.text, 1)} {
					err := Try("a."+format, Page{}, panel)
					if strings.Contains(c.shownBy, format) {
						require.NoError(t, err, format)
					} else {
						require.ErrorContains(t, err, fmt.Sprintf("%q", c.text), format)
					}
				}
			}
		})
	}
}

func TestAFileHoldsItsText(t *testing.T) {
	t.Chdir(t.TempDir())
	const title = `<größe & "b">`
	require.Error(t, Save("a.svg", Page{}, panelOf("\x01", "a", 1)))
	require.NoFileExists(t, "a.svg")

	require.NoError(t, Save("a.svg", Page{}, panelOf(title, "a", 1)))
	var svg struct {
		Texts []string `xml:"g>text"`
	}
	require.NoError(t, xml.Unmarshal(Must(os.ReadFile("a.svg")), &svg))
	require.Contains(t, svg.Texts, title)

	// The first stream of the PDF is its page, whose font is laid out for Windows-1252.
	require.NoError(t, Save("a.pdf", Page{}, panelOf(title, "a", 1)))
	_, stream, _ := bytes.Cut(Must(os.ReadFile("a.pdf")), []byte("stream\n"))
	page := Must(io.ReadAll(Must(zlib.NewReader(bytes.NewReader(stream)))))
	require.Contains(t, string(page), "(<gr\xf6\xdfe & \"b\">)")
}

func TestAPageMustHoldItsLegend(t *testing.T) {
	narrow := Page{Width: 3 * vg.Inch, Height: 3 * vg.Inch}
	wide := Page{Width: 7 * vg.Inch, Height: 3 * vg.Inch}
	long := strings.Repeat("name ", 25)
	cases := map[string]struct {
		page  Page
		panel *Panel
		fits  bool
	}{
		"a few names below":       {page: narrow, panel: panelOf("", "name", 6), fits: true},
		"a few names beside":      {page: wide, panel: panelOf("", "name", 6), fits: true},
		"a page of no given size": {panel: panelOf("", long, 60), fits: true},
		"many names below":        {page: narrow, panel: panelOf("", "name", 60)},
		"many names beside":       {page: wide, panel: panelOf("", "name", 20)},
		"a long name below":       {page: narrow, panel: panelOf("", long, 1)},
		"a long name beside":      {page: wide, panel: panelOf("", long, 1)},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			err := Try("a.svg", c.page, c.panel)
			if c.fits {
				require.NoError(t, err)
			} else {
				require.ErrorIs(t, err, ErrNoRoom)
			}
		})
	}
}
