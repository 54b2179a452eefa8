package comparator

import (
	"encoding/json"
	"fmt"
)

const formatName = "onebit-network"

// A network is written in the oldest version that holds it, so that older
// releases read all that they can.
const (
	perfectVersion  = 1
	impairedVersion = 2 // adds the Impairment
)

// stored is the content of both forms of a saved network. Its numbers are floats,
// as other programs write them.
type stored struct {
	Format   string       `json:"format"`
	Version  float64      `json:"version"`
	Antennas float64      `json:"antennas"`
	InputVar *float64     `json:"input_var,omitempty"` // from version 2
	FlipRate *float64     `json:"flip_rate,omitempty"`
	Pairs    [][]*float64 `json:"pairs"` // pointers, to tell a null from sample 0
}

func (n *Network) stored() stored {
	s := stored{Format: formatName, Version: perfectVersion, Antennas: float64(n.Antennas()), Pairs: [][]*float64{}}
	assumed := n.Impairment()
	if assumed != (Impairment{}) {
		s.Version = impairedVersion
		s.InputVar = &assumed.InputVar
		s.FlipRate = &assumed.FlipRate
	}
	for _, p := range n.Pairs() {
		plus, minus := float64(p.Plus), float64(p.Minus)
		s.Pairs = append(s.Pairs, []*float64{&plus, &minus})
	}
	return s
}

// MarshalText returns the network as a wiring list, with a line for each
// comparator's Plus and Minus samples. A # starts a comment.
//
//	onebit-network 1
//	antennas 4
//	comparators 2
//	0 5  # Re 0 - Im 1
//	2 3  # Re 2 - Re 3
//
// A network with an [Impairment] has version 2, and the lines "input-var" and
// "flip-rate" after the line "comparators".
func (n *Network) MarshalText() ([]byte, error) {
	if err := n.valid(); err != nil {
		return nil, err
	}
	s := n.stored()
	out := fmt.Appendf(nil, "%s %v\nantennas %v\ncomparators %d\n", s.Format, s.Version, s.Antennas, len(s.Pairs))
	if s.Version == impairedVersion {
		out = fmt.Appendf(out, "input-var %v\nflip-rate %v\n", *s.InputVar, *s.FlipRate)
	}
	for _, p := range n.Pairs() {
		out = fmt.Appendf(out, "%d %d  # %s - %s\n", p.Plus, p.Minus, n.sampleName(p.Plus), n.sampleName(p.Minus))
	}
	return out, nil
}

// sampleName returns a sample's part and antenna, such as "Im 1".
func (n *Network) sampleName(sample int) string {
	if sample < n.Antennas() {
		return fmt.Sprintf("Re %d", sample)
	}
	return fmt.Sprintf("Im %d", sample-n.Antennas())
}

// MarshalJSON returns the network in the form
//
//	{"format":"onebit-network","version":1,"antennas":4,"pairs":[[0,5],[2,3]]}
//
// A network with an [Impairment] has version 2, "input_var" and "flip_rate".
func (n *Network) MarshalJSON() ([]byte, error) {
	if err := n.valid(); err != nil {
		return nil, err
	}
	return json.Marshal(n.stored())
}
