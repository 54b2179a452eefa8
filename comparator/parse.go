package comparator

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/onebit-mimo/onebit/internal/check"
)

// Parse reads a network in its text or its JSON form, in UTF-8 or UTF-16. Whole
// numbers may be written as NumPy and MATLAB do, such as 5.0 or 5.000000e+00.
func Parse(data []byte) (*Network, error) {
	data = check.PlainText(data)
	parse := parseText
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		parse = parseJSON
	}
	s, err := parse(data)
	if err != nil {
		return nil, err
	}
	return s.network()
}

// network checks the numbers that were read from either form, and builds their network.
func (s stored) network() (*Network, error) {
	pairs := make([]Pair, len(s.Pairs))
	for i, p := range s.Pairs {
		complete := len(p) == 2 && p[0] != nil && p[1] != nil
		if !complete || !whole(*p[0]) || !whole(*p[1]) {
			return nil, check.Value("pair %d of the network is not two whole sample numbers", i)
		}
		pairs[i] = Pair{Plus: int(*p[0]), Minus: int(*p[1])}
	}
	if !whole(s.Antennas) {
		return nil, check.Value("the network has %v antennas, want a whole number", s.Antennas)
	}
	net, err := New(int(s.Antennas), pairs)
	if err != nil {
		return nil, err
	}
	if s.Version == perfectVersion {
		return net, nil
	}
	return net.Assuming(Impairment{InputVar: *s.InputVar, FlipRate: *s.FlipRate})
}

// UnmarshalText is [Parse] into n, which must not be in use. An error leaves n as it was.
func (n *Network) UnmarshalText(data []byte) error {
	if err := check.Present("the network", n); err != nil {
		return err
	}
	parsed, err := Parse(data)
	if err != nil {
		return err
	}
	*n = *parsed
	return nil
}

// UnmarshalJSON is the same as [Network.UnmarshalText].
func (n *Network) UnmarshalJSON(data []byte) error { return n.UnmarshalText(data) }

func whole(v float64) bool { return v == math.Trunc(v) && math.Abs(v) <= math.MaxInt32 }

func checkVersion(version float64) error {
	if version != perfectVersion && version != impairedVersion {
		return check.Value("the network has format version %v, and this release reads versions 1 and 2", version)
	}
	return nil
}

func parseJSON(data []byte) (s stored, err error) {
	err = json.Unmarshal(data, &s)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return s, check.Value(`the network's JSON has a misplaced %s in %q; want numbers, and "pairs" like [[0,5],[2,3]]`, wrong.Value, wrong.Field)
	}
	switch {
	case err != nil:
		return s, check.Value("the network's JSON: %v", err)
	case s.Format != formatName || s.Pairs == nil:
		return s, check.Value(`the JSON is not a network: want "format": %q, and "pairs"`, formatName)
	case s.Version == impairedVersion && (s.InputVar == nil || s.FlipRate == nil):
		return s, check.Value(`the network has version 2, and lacks its "input_var" or "flip_rate"`)
	case s.Version == perfectVersion && (s.InputVar != nil || s.FlipRate != nil):
		return s, check.Value(`the network has an impairment, which needs "version": 2`)
	}
	return s, checkVersion(s.Version)
}

// textParser reads the text form, a line at a time.
type textParser struct {
	stored
	comparators float64   // the number of pairs that the text says it has
	expected    []heading // the headings that are still to come, in order
}

// heading is a line of the text form that comes before the pairs: a key and a number.
type heading struct {
	key   string
	value *float64 // where the number goes
}

func parseText(data []byte) (stored, error) {
	var p textParser
	p.InputVar = new(float64)
	p.FlipRate = new(float64)
	p.expected = []heading{
		{key: formatName, value: &p.Version},
		{key: "antennas", value: &p.Antennas},
		{key: "comparators", value: &p.comparators},
	}
	for i, line := range strings.Split(string(data), "\n") {
		if err := p.readLine(i+1, line); err != nil {
			return stored{}, err
		}
	}
	if len(p.expected) > 0 {
		return stored{}, check.Value("the network ends before its %q line", p.expected[0].key)
	}
	if float64(len(p.Pairs)) != p.comparators {
		return stored{}, check.Value("the network lists %d pairs, but says that it has %v comparators", len(p.Pairs), p.comparators)
	}
	return p.stored, nil
}

// readLine takes a blank line, the next heading, or after the last heading a pair.
func (p *textParser) readLine(number int, line string) error {
	line, _, _ = strings.Cut(line, "#")
	fields := strings.FieldsFunc(line, isSeparator)
	if len(fields) == 0 {
		return nil
	}
	if len(p.expected) == 0 {
		pair, ok := parsePair(fields)
		if !ok {
			return check.Value("line %d of the network is %.40q, want two whole sample numbers", number, line)
		}
		p.Pairs = append(p.Pairs, pair)
		return nil
	}

	next := p.expected[0]
	p.expected = p.expected[1:]
	value, ok := parseHeading(fields, next.key)
	if !ok {
		return check.Value("line %d of the network is %.40q, want %q and a number, with a point for decimals", number, line, next.key)
	}
	*next.value = value
	if next.key == formatName && p.Version == impairedVersion {
		p.expected = append(p.expected,
			heading{key: "input-var", value: p.InputVar},
			heading{key: "flip-rate", value: p.FlipRate})
	}
	return checkVersion(p.Version)
}

func isSeparator(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' }

func parseHeading(fields []string, key string) (value float64, ok bool) {
	if len(fields) != 2 || !strings.EqualFold(fields[0], key) {
		return 0, false
	}
	value, err := strconv.ParseFloat(fields[1], 64)
	return value, err == nil
}

func parsePair(fields []string) (pair []*float64, ok bool) {
	for _, field := range fields {
		sample, err := strconv.ParseFloat(field, 64)
		if err != nil || !whole(sample) {
			return nil, false
		}
		pair = append(pair, &sample)
	}
	return pair, len(pair) == 2
}
