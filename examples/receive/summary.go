package main

import (
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// summary gathers what is printed at the end.
type summary struct {
	*receiver
	sent *sentBits // nil if they are not known

	blocks        int
	bitsPerUser   int         // in a block's result
	misfits       []int       // the blocks that do not fit
	undecoded     [][]int     // by user: the blocks whose codewords fail their checks
	powers        []float64   // by user, summed over the blocks
	antennaPowers []float64   // by antenna: the power of its channel, summed over the blocks
	carriers      [][]float64 // by user and block, in radians a symbol
	predicted     []float64   // by user: the errors that the LLRs expect
	errors        []float64   // by user
}

func newSummary(r *receiver, sent *sentBits) *summary {
	return &summary{
		receiver:      r,
		sent:          sent,
		undecoded:     make([][]int, r.users),
		powers:        make([]float64, r.users),
		antennaPowers: make([]float64, r.net.Antennas()),
		carriers:      make([][]float64, r.users),
		predicted:     make([]float64, r.users),
		errors:        make([]float64, r.users),
	}
}

func (s *summary) add(block int, result received) {
	s.blocks++
	s.bitsPerUser = len(result.bits) / s.users
	if result.findings.Suspect {
		s.misfits = append(s.misfits, block)
	}
	for _, user := range result.undecoded {
		s.undecoded[user] = append(s.undecoded[user], block)
	}
	floats.Add(s.powers, result.findings.Powers)
	for i, entry := range entriesOf(result.taps) {
		antenna := i / s.users % len(s.antennaPowers)
		s.antennaPowers[antenna] += math.Pow(cmplx.Abs(entry), 2)
	}
	for user, carrier := range result.findings.Carriers {
		s.carriers[user] = append(s.carriers[user], carrier)
	}
	s.predictErrors(result.llr)
	if s.sent != nil {
		s.countErrors(block, result.bits)
	}
}

// predictErrors adds up the probability that each bit is decided wrongly, which is 1/(1+e^|LLR|).
func (s *summary) predictErrors(llrs []float64) {
	layout := s.bitLayout()
	for place, llr := range llrs {
		s.predicted[layout.UserOf(place)] += 1 / (1 + math.Exp(math.Abs(llr)))
	}
}

// countErrors compares a block's bits with those that were sent.
func (s *summary) countErrors(block int, bits []byte) {
	layout := s.bitLayout()
	if s.loop != nil { // Each user's message lies in one piece, like one long symbol.
		layout.BitsPerSymbol = s.bitsPerUser
	}
	for _, place := range s.sent.errorsIn(block, bits) {
		s.errors[layout.UserOf(place)]++
	}
}

func (s *summary) predictedBER() float64 {
	return floats.Sum(s.predicted) / float64(s.blocks*s.users*s.userBits())
}

// bits returns the number of bits in all the results.
func (s *summary) bits() int { return s.blocks * s.users * s.bitsPerUser }

func (s *summary) measuredBER() float64 { return floats.Sum(s.errors) / float64(s.bits()) }

// decoded returns the number of codewords that pass their checks. Without a code, every user counts in every block.
func (s *summary) decoded() int { return s.blocks*s.users - len(slices.Concat(s.undecoded...)) }

// print writes a table of the users, and then the totals.
func (s *summary) print(out io.Writer) error {
	var text strings.Builder
	writeTable(&text, s.columns())
	if s.loop == nil {
		fmt.Fprintf(&text, "predicted BER %.2e\n", s.predictedBER())
	} else {
		fmt.Fprintf(&text, "predicted BER %.2e before decoding\n", s.predictedBER())
		fmt.Fprintf(&text, "%d of %d codewords pass their parity checks\n", s.decoded(), s.blocks*s.users)
	}
	if s.sent != nil {
		fmt.Fprintf(&text, "BER %.2e: %.0f of %d bits are wrong\n", s.measuredBER(), floats.Sum(s.errors), s.bits())
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// writeTable writes columns of one length side by side.
func writeTable(text *strings.Builder, columns [][]string) {
	table := tabwriter.NewWriter(text, 0, 0, 2, ' ', 0)
	for row := range columns[0] {
		var cells []string
		for _, column := range columns {
			cells = append(cells, column[row])
		}
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t")) // Writing to memory cannot fail.
	}
	_ = table.Flush()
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

	// Signs say little of the overall power, so each user's power is given relative to the mean.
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
