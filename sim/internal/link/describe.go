package link

import (
	"fmt"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
)

// Description is everything that the numbers of a case depend on, but for its SNRs.
type Description struct {
	Labels describe.Labels
	Settings
	Receivers []ReceiverDescription
}

// Settings is what a result file needs to know beyond the labels.
type Settings struct {
	Texts describe.Texts
	// Corrections names each correction that changed these numbers, and says what is right.
	Corrections describe.Texts
}

// ReceiverDescription is what the numbers of one receiver depend on, besides its case.
type ReceiverDescription struct {
	Name string
	Settings
	// DesignsForBoard says that the receiver's design is told of the board's defects.
	DesignsForBoard bool
}

func newSettings() Settings { return Settings{Texts: describe.Texts{}, Corrections: describe.Texts{}} }

// Describe returns the settings of the case. Stored files are compared by these keys and
// texts, so they must never change.
func (l *Link) Describe() Description {
	d := Description{
		Labels: describe.Labels{
			Metric:         MetricNames[l.Metric],
			Antennas:       l.Antennas,
			Users:          l.Users,
			PerUser:        l.PerUser,
			Board:          l.Board,
			Inverted:       l.Inverted,
			Drift:          l.Drift,
			Interferers:    l.Interferers,
			InterfererGain: l.InterfererGain,
			MessageBits:    l.messageBits(),
		},
		Settings: newSettings(),
	}
	d.Texts["knowledge"] = KnowledgeNames[l.Knowledge]
	d.Texts["seed"] = fmt.Sprint(l.Seed)
	d.Texts.SetIf(l.Normalize, "normalize", true)
	d.Texts.SetIf(l.UserPowers != nil, "user powers", l.UserPowers)
	d.Texts.SetIf(l.Knowledge.moves(), "lambda", l.Lambda)
	d.Texts.SetIf(l.Knowledge == Tracked, "blocks", l.Blocks)
	if l.outline.listed == 0 {
		d.Texts["model"] = describe.Part(l.Model)
	}
	if l.needsPrior() {
		d.Texts["prior"] = describe.Part(l.Prior)
	}
	if l.Metric.sendsData() {
		d.Labels.Vectors = l.Vectors
		d.Labels.Constellation = l.Constellation
	}
	l.waveform.describe(&d)
	for i := range l.Receivers {
		r := &l.Receivers[i]
		d.Labels.Receivers = append(d.Labels.Receivers, r.labels())
		d.Receivers = append(d.Receivers, l.describeReceiver(r))
	}
	return d
}

func (r *Receiver) labels() describe.ReceiverLabels {
	labels := describe.ReceiverLabels{ADCBits: r.ADCBits, Unquantized: r.Unquantized}
	if thresholds := r.Quantizer.Thresholds(); thresholds != nil {
		labels.Thresholds = describe.List{Length: len(thresholds), Text: fmt.Sprint(thresholds)}
	}
	return labels
}

func (l *Link) describeReceiver(r *Receiver) ReceiverDescription {
	d := ReceiverDescription{Name: r.Name, Settings: newSettings(), DesignsForBoard: l.designsForBoard(r)}
	d.Texts.SetIf(r.Design.Text != "", "design", r.Design.Text)
	d.Texts.SetIf(r.Estimator.Text != "" && l.Knowledge == Estimated, "estimator", r.Estimator.Text)
	d.Texts.SetIf(r.Detector.Text != "" && l.Metric != EstimationMSE, "detector", r.Detector.Text)
	d.Texts.SetIf(r.TurboPasses > 1, "turbo passes", r.TurboPasses)
	d.Texts.SetIf(r.Plain && l.Knowledge != Perfect, "plain", true)
	hasTrouble := l.disturbed() || (r.oneBit() && l.faulty())
	d.Texts.SetIf(r.Unaware && hasTrouble, "unaware", true)
	d.Corrections.SetIf(r.ADCBits != 0 && l.outline.unevenPilots, "gain", "the gain of the ADCs suits the pilots while those are sent")
	return d
}

// describeListed identifies so many listed channels, by all their matrices.
func describeListed(channels int, matrices []*channel.Matrix) describe.List {
	if channels == 0 {
		return describe.List{}
	}
	return describe.List{Length: channels, Text: "with digest " + describe.Matrices(matrices)}
}
