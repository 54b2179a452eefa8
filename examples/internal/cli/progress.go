package cli

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress returns a function that moves a progress bar on w, and one that erases it. They do nothing
// unless w is a terminal. They drop any error, since a bar that cannot be drawn is no reason to stop.
func Progress(w io.Writer, label string) (report func(done, total int), erase func()) {
	if !isTerminal(w) {
		return func(int, int) {}, func() {}
	}
	var bar *progressbar.ProgressBar
	report = func(done, total int) {
		if bar == nil {
			bar = progressbar.NewOptions(max(total, 1),
				progressbar.OptionSetWriter(w),
				progressbar.OptionSetDescription(label),
				progressbar.OptionShowCount(),
				progressbar.OptionSetWidth(30),
				progressbar.OptionClearOnFinish(),
			)
		}
		_ = bar.Set(done)
	}
	erase = func() {
		if bar != nil {
			_ = bar.Clear()
		}
	}
	return report, erase
}

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}
