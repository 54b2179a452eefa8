package link

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/rate"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// flatKnowledge is the [knowledge] of a flat link.
type flatKnowledge struct {
	link          channel.Link
	constellation *channel.Constellation
}

func (f *flat) know(link channel.Link) knowledge {
	return flatKnowledge{link: link, constellation: f.Constellation}
}

func (k flatKnowledge) response() ([]*channel.Matrix, error) { return []*channel.Matrix{k.link.H}, nil }

func (k flatKnowledge) withoutUncertainty() knowledge {
	k.link.Uncertainty = nil
	return k
}

func (k flatKnowledge) design(ctx context.Context, d *part.Design, r part.Request) (*comparator.Network, error) {
	return d.Flat(ctx, k.link, r)
}

func (k flatKnowledge) newDetector(d *part.Detector, front part.Front) (detect.Detector, error) {
	made, err := d.Flat(front, k.link, k.constellation)
	return made, check.First(err, check.Present("the detector that NewDetector returned", made))
}

func (k flatKnowledge) sumRate(d *part.Detector, front *frontEnd, actual truth) (float64, error) {
	response, err := actual.response()
	if err != nil {
		return 0, err
	}
	h := response[0]
	net := front.actualNetwork()

	// Perfect knowledge holds the very matrix of the truth, so the pointers are compared.
	knowsChannel := k.link.H == h && k.link.Uncertainty == nil
	knowsHardware := front.Network.Impairment() == net.Impairment()
	if net != nil && d.Method == part.LMMSE && knowsChannel && knowsHardware {
		return rate.Sum(net, k.link) // This rate needs no detector to be made.
	}
	made, err := k.newDetector(d, front.Front)
	if err != nil {
		return 0, err
	}
	linear, ok := made.(interface{ Filter() *mat.Dense })
	if !ok {
		return 0, errNoFilter
	}
	var streams rate.Streams
	if net != nil {
		streams, err = rate.Analyze(net, k.link, linear.Filter(), h)
	} else {
		streams, err = rate.AnalyzeUnquantized(k.link, linear.Filter(), h)
	}
	return streams.Sum(), err
}
