package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// errCut reports a last line that ends before its last output, as when a recording is interrupted.
var errCut = errors.New("the last line is cut short")

// openText finds the table of a text, and reads it once to check and count its rows.
func (r *Recording) openText(ctx context.Context, content *io.SectionReader, columns []int) error {
	t, err := findTable(content, r.outputs, columns)
	if err != nil {
		return err
	}
	if columns == nil {
		if earlier, later := t.disorder(); earlier != "" {
			return check.Value("the column %.20q comes before %.20q; say with %s in which order they hold the outputs, such as %[3]s 0:%d for the file's own",
				earlier, later, withColumns, r.outputs-1)
		}
	}
	r.form = fmt.Sprintf("text, from line %d on", t.firstLine)
	r.scan = func(z []float64, visit func() error) error { return t.scan(content, z, visit) }

	err = r.scan(make([]float64, r.outputs), func() error {
		r.rows++
		return ctx.Err()
	})
	if errors.Is(err, errCut) {
		r.note("%v, and is skipped", errCut)
		return nil
	}
	return err
}

// scan is the table's scanner.
func (t *table) scan(content *io.SectionReader, z []float64, visit func() error) error {
	var (
		fields     [][]byte
		convention arrayfile.Convention
	)
	return eachLine(content, func(l line) error {
		if l.number < t.firstLine || l.isRemark() {
			return nil
		}
		fields = l.fields(fields[:0], t.separator)
		for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
			fields = fields[:len(fields)-1]
		}
		if len(fields) > t.width {
			return arrayfile.Malformed("line %d has %d fields, and the table only %d", l.number, len(fields), t.width)
		}
		if l.unended && t.endsEarly(fields) {
			return errCut
		}
		for output, column := range t.columns {
			if column >= len(fields) {
				return arrayfile.Malformed("line %d has only %d fields, and output %d is in field %d: %.40q", l.number, len(fields), output, column+1, l.text)
			}
			value, ok := valueOf(fields[column])
			if !ok {
				return arrayfile.Malformed("line %d, field %d is %.40q: want 0 and 1, or -1 and +1", l.number, column+1, fields[column])
			}
			high, err := convention.High(value)
			if err != nil {
				return check.Value("line %d, field %d: %w", l.number, column+1, err)
			}
			z[output] = signOf(high)
		}
		return visit()
	})
}

// endsEarly reports whether a row ends before the last column that is read, or within it.
func (t *table) endsEarly(fields [][]byte) bool {
	last := slices.Max(t.columns)
	if len(fields) != last+1 {
		return len(fields) <= last
	}
	_, whole := valueOf(fields[last])
	return !whole
}
