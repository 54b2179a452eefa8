package limit

import (
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/signs"
	"github.com/onebit-mimo/onebit/internal/numeric/dense"
)

// Greedy returns the memory of the greedy search over one flat link, or over several at once.
func Greedy(links ...Size) (values int, err error) {
	for _, s := range links {
		sources := s.streams() + 2*s.Interferers
		if s.Uncertain {
			sources += s.samples() // at most
		}
		chosen := s.Outputs()
		all := s.samples() + s.Candidates
		loadings := dense.Size(sources, all) + all
		if s.Impaired {
			loadings *= 2
		}
		model := dense.Size(sources, chosen) + dense.Size(s.samples(), sources) + 2*dense.Size(1, sources) + chosen
		values += search(chosen, s.streams(), all) + loadings + model
	}
	return values, checkGreedy(values)
}

// GreedyOFDM returns the memory of the greedy search over a band. Each tone and its mirror
// image have a search of their own.
func GreedyOFDM(s Size) (values int, err error) {
	all := s.samples() + s.Candidates
	values = s.Band.StatisticsSize(s.samples(), s.streams(), all) + 6*s.Band.Tones*all
	for _, pair := range s.Band.Pairs() {
		values += search(pair.Parts*s.Outputs(), 2*s.streams(), pair.Parts*all)
		values += dense.Size(2*s.streams()+1, pair.Parts*all)
	}
	return values, checkGreedy(values)
}

func checkGreedy(values int) error { return check.Table("the greedy search", values) }

// search returns the memory of the tables with which a greedy search keeps so many chosen
// outputs out of all.
func search(chosen, streams, all int) int {
	wide := dense.Size(chosen, all) + dense.Size(streams, all) + dense.Size(2, all) + 2*all
	return wide + dense.Size(chosen, chosen) + 2*dense.Size(2, chosen) + dense.Size(2, streams)
}

// SequentialSINR returns the memory of the search by SINR.
func SequentialSINR(s Size) (values int, err error) {
	sources := s.streams() + 2*s.Interferers + s.ErrorSources
	values = dense.Size(sources+3, s.samples()+s.Candidates) + dense.Size(s.Outputs()+sources, s.Outputs())
	return values, check.First(signs.CheckOrder(s.Outputs()), check.Table("the SINR search", values))
}
