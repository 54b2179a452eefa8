package limit

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Greedy returns the memory of the greedy search over one flat link, or over several at once.
func Greedy(links ...Size) (values int, err error) {
	for _, s := range links {
		values += greedyLink(s)
	}
	return values, checkGreedy(values)
}

// greedyLink returns the memory that the greedy search takes for each flat link.
func greedyLink(s Size) int {
	sources := s.streams() + 2*s.Interferers
	if s.Uncertain {
		sources += s.samples() // at most
	}
	chosen := s.Outputs()
	all := s.allOutputs()

	model := dense.Size(s.samples(), sources)
	loadings := dense.Size(sources, all) + all // the Loading and Scale of signs.Outputs
	if s.Impaired {
		loadings *= 2 // Flips need a second copy of each.
	}
	subset := dense.Size(sources, chosen) + chosen // a signs.Subset
	spareColumns := 2 * dense.Size(1, sources)
	return model + loadings + subset + spareColumns + search(chosen, s.streams(), all)
}

// allOutputs returns the number of outputs among which a design chooses: the ADCs and the candidates.
func (s Size) allOutputs() int { return s.samples() + s.Candidates }

// GreedyOFDM returns the memory of the greedy search over a band. Each tone and its mirror
// image have a search of their own.
func GreedyOFDM(s Size) (values int, err error) {
	all := s.allOutputs()
	values = s.Band.StatisticsSize(s.samples(), s.streams(), all) + 6*s.Band.Tones*all
	for _, pair := range s.Band.Pairs() {
		streams := 2 * s.streams() // of both tones
		values += search(pair.Parts*s.Outputs(), streams, pair.Parts*all)
		values += dense.Size(streams+1, pair.Parts*all) // the loading, and the variance of each output
	}
	return values, checkGreedy(values)
}

func checkGreedy(values int) error { return check.Table("the greedy search", values) }

// search returns the memory of a greedy search's tables, given the numbers of chosen outputs, of
// streams, and of all outputs.
func search(chosen, streams, all int) int {
	candidates := dense.Size(chosen, all) + dense.Size(streams, all) + 2*all
	inverse := dense.Size(chosen, chosen)
	// An update has a row for the output that joins, and a row for the output that leaves.
	update := dense.Size(2, all) + 2*dense.Size(2, chosen) + dense.Size(2, streams)
	return candidates + inverse + update
}

// SequentialSINR returns the memory of the search by SINR.
func SequentialSINR(s Size) (values int, err error) {
	sources := s.streams() + 2*s.Interferers + s.ErrorSources
	candidates := dense.Size(sources+3, s.allOutputs())    // the loading, and three vectors beside it
	chosen := dense.Size(s.Outputs()+sources, s.Outputs()) // their factor and their loading
	values = candidates + chosen
	return values, check.First(signs.CheckOrder(s.Outputs()), check.Table("the SINR search", values))
}
