package capture

import (
	"bufio"
	"fmt"
	"io"
)

// openPacked takes the content for bits, the lowest of each byte first. Each slot starts a new byte, and
// its spare bits are ignored.
func (c *Capture) openPacked(content *io.SectionReader) {
	slotSize := (c.outputs + 7) / 8
	c.Slots = int(content.Size() / int64(slotSize))
	c.Form = fmt.Sprintf("packed bits, %d bytes a slot", slotSize)
	if spare := content.Size() % int64(slotSize); spare > 0 {
		c.note("the last %d bytes are no whole slot of %d outputs, and are skipped", spare, c.outputs)
	}
	c.scan = func(z []float64, visit func() error) error {
		r := bufio.NewReader(io.NewSectionReader(content, 0, content.Size()))
		slot := make([]byte, slotSize)
		for range c.Slots {
			if _, err := io.ReadFull(r, slot); err != nil {
				return fmt.Errorf("reading the capture: %w", err)
			}
			for output := range z {
				bit := slot[output/8] >> (output % 8) & 1
				z[output] = signOf(bit == 1)
			}
			if err := visit(); err != nil {
				return err
			}
		}
		return nil
	}
}
