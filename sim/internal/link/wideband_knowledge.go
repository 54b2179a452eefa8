package link

import (
	"context"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/sim/internal/part"
)

// widebandKnowledge is the [knowledge] of an OFDM link.
type widebandKnowledge struct {
	waveform *wideband
	link     ofdm.Link
}

func (k widebandKnowledge) response() ([]*channel.Matrix, error) {
	return k.waveform.usedResponse(k.link)
}

func (k widebandKnowledge) withoutUncertainty() knowledge {
	k.link.Uncertainty = nil
	return k
}

func (k widebandKnowledge) design(ctx context.Context, d *part.Design, r part.Request) (*comparator.Network, error) {
	return d.OFDM(ctx, k.link, r)
}

func (k widebandKnowledge) newDetector(d *part.Detector, front part.Front) (detect.Detector, error) {
	made, err := d.OFDM(front, k.link, k.waveform.Constellation)
	return made, check.First(err, check.Present("the detector that NewOFDMDetector returned", made))
}

// sumRate returns the rate that the LMMSE detector computes for itself. That rate is true only if
// the detector knows the channel and the hardware as they are. [wideband.admit] refuses any other
// receiver in advance, unless its network comes from a user's design, which is checked here.
func (k widebandKnowledge) sumRate(d *part.Detector, front *frontEnd, _ truth) (float64, error) {
	if front.Network.Impairment() != front.actualNetwork().Impairment() {
		return 0, errWidebandMismatch
	}
	made, err := k.newDetector(d, front.Front)
	if err != nil {
		return 0, err
	}
	linear, ok := made.(interface{ Rate() float64 })
	if !ok {
		return 0, errNoFilter
	}
	return linear.Rate(), nil
}
