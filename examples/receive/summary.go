package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

// summary gathers what is printed at the end.
type summary struct {
	*receiver
	sent *sentBits // nil if they are not known

	blocks    int
	misfits   []int       // the blocks that do not fit
	powers    []float64   // by user, summed over the blocks
	carriers  [][]float64 // by user and block, in radians a symbol
	predicted []float64   // by user: the errors that the LLRs expect
	errors    []float64   // by user
	userShare int         // the bits of one user in a block's result
	undecoded int
}

func newSummary(r *receiver, sent *sentBits, lackingPilots []int) *summary {
	return &summary{
		receiver:  r,
		sent:      sent,
		misfits:   slices.Clone(lackingPilots),
		powers:    make([]float64, r.users),
		carriers:  make([][]float64, r.users),
		predicted: make([]float64, r.users),
		errors:    make([]float64, r.users),
	}
}

func (s *summary) add(block int, result received) {
	s.blocks++
	s.undecoded += result.undecoded
	s.userShare = len(result.bits) / s.users
	if result.findings.Suspect {
		s.misfits = append(s.misfits, block)
	}
	floats.Add(s.powers, result.findings.Powers)
	for user, carrier := range result.findings.Carriers {
		s.carriers[user] = append(s.carriers[user], carrier)
	}
	for i, llr := range result.llr {
		user := i / s.constellation.Bits() % s.users
		s.predicted[user] += 1 / (1 + math.Exp(math.Abs(llr)))
	}
	if s.sent == nil {
		return
	}
	together := s.constellation.Bits() // the bits of one user that lie side by side
	if s.loop != nil {
		together = s.userShare
	}
	for _, place := range s.sent.errorsIn(block, result.bits) {
		s.errors[place/together%s.users]++
	}
}

// print writes a table of the users, and then the totals.
func (s *summary) print(out io.Writer) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for row := range s.users + 1 {
		var cells []string
		for _, column := range s.columns() {
			cells = append(cells, column[row])
		}
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) // Writing to memory cannot fail.
	}
	_ = table.Flush()

	predicted := floats.Sum(s.predicted) / float64(s.blocks*s.users*s.userBits())
	if s.loop == nil {
		fmt.Fprintf(&text, "predicted BER %.2e\n", predicted)
	} else {
		words := s.blocks * s.users
		fmt.Fprintf(&text, "predicted BER %.2e before decoding\n", predicted)
		fmt.Fprintf(&text, "%d of %d codewords pass their parity checks\n", words-s.undecoded, words)
	}
	if s.sent != nil {
		errors, bits := floats.Sum(s.errors), s.blocks*s.users*s.userShare
		fmt.Fprintf(&text, "BER %.2e: %.0f of %d bits are wrong\n", errors/float64(bits), errors, bits)
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// columns returns the table's columns. Each is a heading, and then a cell for each user.
func (s *summary) columns() (columns [][]string) {
	add := func(heading string, cell func(user int) string) {
		column := []string{heading}
		for user := range s.users {
			column = append(column, cell(user))
		}
		columns = append(columns, column)
	}
	add("user", func(user int) string { return fmt.Sprint(user) })

	// Signs say little of the powers' common size.
	add("power over the mean", func(user int) string {
		return fmt.Sprintf("%+.1f dB", 10*math.Log10(s.powers[user]/stat.Mean(s.powers, nil)))
	})
	if s.carriers[0] != nil {
		add("carrier offset", s.describeCarrier)
	}
	add("predicted BER", func(user int) string {
		return fmt.Sprintf("%.1e", s.predicted[user]/float64(s.blocks*s.userBits()))
	})
	if s.sent != nil {
		add("wrong bits", func(user int) string { return fmt.Sprintf("%.0f", s.errors[user]) })
	}
	return columns
}

// describeCarrier returns a user's carrier offset as -carrier takes it, and its deviation between blocks.
func (s *summary) describeCarrier(user int) string {
	percent := 100 / s.turnPerShare()
	mean, deviation := stat.MeanStdDev(s.carriers[user], nil)
	if s.blocks == 1 {
		return fmt.Sprintf("%+.3f%%", mean*percent)
	}
	return fmt.Sprintf("%+.3f%% ± %.3f", mean*percent, deviation*percent)
}

// warn notes the blocks whose bits should not be trusted.
func (s *summary) warn(notes io.Writer, advice string) {
	slices.Sort(s.misfits)
	if misfits := slices.Compact(s.misfits); misfits != nil {
		text := fmt.Sprintf("%d of %d blocks do not fit, and their bits may be wrong whatever their LLRs say: %s", len(misfits), s.blocks, spans(misfits))
		if 2*len(misfits) > s.blocks {
			text += ". " + advice
		}
		cli.Note(notes, text)
	}
	if s.undecoded == s.blocks*s.users {
		cli.Note(notes, "no codeword was decoded; check -code-rate, -constellation and -interleaver, and that the transmitters do not scramble")
	}
}

// spans lists rising numbers, as in "0, 3-7, 12".
func spans(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		run := 1
		for run < len(numbers) && numbers[run] == numbers[0]+run {
			run++
		}
		part := fmt.Sprint(numbers[0])
		if run > 1 {
			part += fmt.Sprint("-", numbers[run-1])
		}
		parts = append(parts, part)
		numbers = numbers[run:]
	}
	return strings.Join(parts, ", ")
}
