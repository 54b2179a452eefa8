package capture

import (
	"bufio"
	"fmt"
	"io"
)

// openPacked takes the content for bits, the lowest of each byte first. Each row starts a new byte, and
// its spare bits are ignored.
func (r *Recording) openPacked(content *io.SectionReader) {
	rowSize := (r.outputs + 7) / 8
	r.rows = int(content.Size() / int64(rowSize))
	r.form = fmt.Sprintf("packed bits, %d bytes a slot", rowSize)
	if spare := content.Size() % int64(rowSize); spare > 0 {
		r.note("the last %d bytes are no whole row of %d outputs, and are skipped", spare, r.outputs)
	}
	r.scan = func(z []float64, visit func() error) error {
		stored := bufio.NewReader(io.NewSectionReader(content, 0, content.Size()))
		row := make([]byte, rowSize)
		for range r.rows {
			if _, err := io.ReadFull(stored, row); err != nil {
				return fmt.Errorf("reading the capture: %w", err)
			}
			for output := range z {
				bit := row[output/8] >> (output % 8) & 1
				z[output] = signOf(bit == 1)
			}
			if err := visit(); err != nil {
				return err
			}
		}
		return nil
	}
}
