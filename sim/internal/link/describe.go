package link

import (
	"fmt"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/setting"
	"github.com/onebit-mimo/onebit/sim/internal/describe"
)

// Description is everything that the numbers of a case depend on, but for its SNRs.
type Description struct {
	Settings
	// Captions only name the case. A file holds them apart from its settings, so that
	// one without them is still of the same study.
	Captions  setting.Texts
	Receivers []ReceiverDescription
}

// Settings is what a result file knows a case or a receiver by.
type Settings struct {
	setting.Texts
	// Corrections names each correction that changed these numbers, and says what is right.
	Corrections map[string]string
}

func (s Settings) correctIf(applies bool, name, right string) {
	if applies {
		s.Corrections[name] = right
	}
}

// ReceiverDescription is what the numbers of one receiver depend on, besides its case.
type ReceiverDescription struct {
	Name string
	Settings
	// DesignsForBoard says that the receiver's design is told of the board's defects.
	DesignsForBoard bool
}

// Describe returns the settings of the case. The table stores those that have a field of the
// study, and the others are written here. Files are compared by these texts, so they must never change.
func (l *Link) Describe() Description {
	d := Description{
		Settings: Settings{Texts: setting.Store(&l.Config), Corrections: map[string]string{}},
		Captions: setting.Texts{},
	}
	d.Set(setting.Metric, MetricNames[l.Metric])
	d.Set(setting.Knowledge, KnowledgeNames[l.Knowledge])
	d.Set(setting.Seed, l.Seed)
	d.SetIf(l.Knowledge.moves(), setting.Lambda, l.Lambda)
	d.SetIf(l.Knowledge == Tracked, setting.Blocks, l.Blocks)
	d.SetIf(l.Metric.sendsData(), setting.Vectors, l.Vectors)
	d.SetIf(l.Metric.sendsData(), setting.Constellation, l.Constellation)
	d.SetIf(l.Metric.coded(), setting.MessageBits, l.messageBits())
	if l.outline.listed == 0 {
		d.Set(setting.Model, describe.Part(l.Model))
	}
	if l.needsPrior() {
		d.Set(setting.Prior, describe.Part(l.Prior))
	}
	l.waveform.describe(&d)
	for i := range l.Receivers {
		d.Receivers = append(d.Receivers, l.describeReceiver(&l.Receivers[i]))
	}
	return d
}

func (l *Link) describeReceiver(r *Receiver) ReceiverDescription {
	d := ReceiverDescription{
		Name:            r.Name,
		Settings:        Settings{Texts: setting.Texts{}, Corrections: map[string]string{}},
		DesignsForBoard: l.designsForBoard(r),
	}
	d.SetIf(r.Design.Text != "", setting.Design, r.Design.Text)
	d.SetIf(r.Estimator.Text != "" && l.Knowledge == Estimated, setting.Estimator, r.Estimator.Text)
	d.SetIf(r.Detector.Text != "" && l.Metric != EstimationMSE, setting.Detector, r.Detector.Text)
	d.SetIf(r.TurboPasses > 1, setting.TurboPasses, r.TurboPasses)
	d.SetIf(r.ADCBits != 0, setting.ADCBits, r.ADCBits)
	d.SetIf(r.Quantizer != nil, setting.Thresholds, r.Quantizer.Thresholds())
	d.SetIf(r.Unquantized, setting.Unquantized, true)
	d.SetIf(r.Plain && l.Knowledge != Perfect, setting.Plain, true)
	hasTrouble := l.disturbed() || (r.oneBit() && l.faulty())
	d.SetIf(r.Unaware && hasTrouble, setting.Unaware, true)
	d.correctIf(r.ADCBits != 0 && l.outline.unevenPilots, "gain", "the gain of the ADCs suits the pilots while those are sent")
	return d
}

// setListed identifies so many listed channels, if there are any, by all their matrices.
func (d *Description) setListed(channels int, matrices []*channel.Matrix) {
	if channels > 0 {
		d.Set(setting.Matrices, fmt.Sprint(channels, " with digest ", describe.Matrices(matrices)))
	}
}
