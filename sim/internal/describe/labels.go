package describe

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
)

// Labels is the settings of a case that its points are computed from, or labelled with. A
// study gives them as numbers. Only [ReadLabels] takes them from texts, for a stored file.
type Labels struct {
	Metric          string
	Antennas, Users int
	PerUser         bool
	Board           comparator.Defects
	Inverted        int
	Drift           channel.Drift
	Interferers     int
	InterfererGain  float64                // in dB
	Constellation   *channel.Constellation // nil if no data are sent
	Vectors         int                    // 0 if no data are sent
	MessageBits     int                    // 0 without a code

	Listed    List // of the channels that the study goes through, unless it draws them
	Pilots    List // of their slots or OFDM symbols
	UsedTones List // of a band

	// These only name the case. Its counts do not depend on them, given its other settings.
	DelaySpread   Rounded // in samples, with delays taken for circular
	Shape         string  // the name of the shape, if the profile was made from one and from the next two fields
	NominalSpread float64 // in seconds
	Spacing       float64 // in hertz

	Receivers []ReceiverLabels
}

// ReceiverLabels is the settings of a receiver that decide its power.
type ReceiverLabels struct {
	ADCBits     int // of ADCs that follow their input
	Thresholds  List
	Unquantized bool
}

// List stands for a list of things by their number, and by a text that identifies them.
type List struct {
	Length int
	Text   string
}

// Rounded is a number that is kept to six digits, or is unset.
type Rounded struct {
	Value float64
	Set   bool
}

// Round returns the number as a file keeps it, so that stored points equal fresh ones.
func Round(value float64) Rounded {
	text := Rounded{Value: value}.String()
	return Rounded{Value: readNumber(text), Set: true}
}

// String returns the six digits.
func (r Rounded) String() string { return fmt.Sprintf("%.6g", r.Value) }

// Resolution returns the bits of each ADC, or 0 if the receiver is not a multi-bit one.
func (r ReceiverLabels) Resolution() int {
	return max(r.ADCBits, bits.Len(uint(r.Thresholds.Length)))
}

// Texts is settings by their keys. A setting is absent at its default, so that a new one
// leaves the texts of earlier studies as they were.
type Texts map[string]string

// SetIf sets a key to the printed value, if the setting applies.
func (t Texts) SetIf(applies bool, key string, value any) {
	if applies {
		t[key] = fmt.Sprint(value)
	}
}

// Texts returns the labels of the case, without those of its receivers, as a file holds them.
func (l Labels) Texts() Texts {
	t := Texts{"metric": l.Metric, "antennas": strconv.Itoa(l.Antennas), "users": strconv.Itoa(l.Users)}
	t.SetIf(l.PerUser, "per user", true)
	t.SetIf(l.Board.Offset != 0, "board offset", l.Board.Offset)
	t.SetIf(l.Board.Noise != 0, "board noise", l.Board.Noise)
	t.SetIf(l.Board.FlipRate != 0, "board flip rate", l.Board.FlipRate)
	t.SetIf(l.Board.Stuck != 0, "board stuck", l.Board.Stuck)
	t.SetIf(l.Inverted != 0, "board inverted", l.Inverted)
	t.SetIf(l.Drift.Carrier != 0, "drift carrier", l.Drift.Carrier)
	t.SetIf(l.Drift.PhaseNoise != 0, "drift phase noise", l.Drift.PhaseNoise)
	t.SetIf(l.Drift.Ageing != 0, "drift ageing", l.Drift.Ageing)
	t.SetIf(l.Interferers != 0, "interferers", l.Interferers)
	t.SetIf(l.InterfererGain != 0, "interferer gain", l.InterfererGain)
	t.SetIf(l.Constellation != nil, "constellation", l.Constellation)
	t.SetIf(l.Vectors != 0, "vectors", l.Vectors)
	t.SetIf(l.MessageBits != 0, "message bits", l.MessageBits)
	t.setList("matrices", l.Listed)
	t.setList("pilots", l.Pilots)
	t.setList("used tones", l.UsedTones)
	return t
}

// setList sets a key to the length and the text of a list, unless the list is empty.
func (t Texts) setList(key string, list List) {
	t.SetIf(list.Length != 0, key, fmt.Sprint(list.Length, " ", list.Text))
}

// Captions returns the labels that only name the case. A file holds them apart from its
// settings, so that one without them is still of the same study.
func (l Labels) Captions() Texts {
	t := Texts{}
	t.SetIf(l.DelaySpread.Set, "delay spread", l.DelaySpread)
	t.SetIf(l.Shape != "", "shape", l.Shape)
	t.SetIf(l.Shape != "", "delay spread in seconds", l.NominalSpread)
	t.SetIf(l.Shape != "", "spacing in hertz", l.Spacing)
	return t
}

// Notes returns what an error adds to some of the [Labels.Texts], by their keys. A file keeps a
// carrier offset in radians, and people know it as a share.
func (l Labels) Notes() Texts {
	unit := "symbol rate"
	if l.UsedTones.Length > 0 {
		unit = "tone spacing"
	}
	percent := 100 * l.Drift.Carrier / (2 * math.Pi)
	return Texts{"drift carrier": fmt.Sprintf("%.6g%% of the %s", percent, unit)}
}

// Texts returns the labels of the receiver, as a file holds them.
func (r ReceiverLabels) Texts() Texts {
	t := Texts{}
	t.SetIf(r.ADCBits != 0, "adc bits", r.ADCBits)
	t.SetIf(r.Thresholds.Length != 0, "thresholds", r.Thresholds.Text)
	t.SetIf(r.Unquantized, "unquantized", true)
	return t
}

// ReadLabels is the inverse of [Labels.Texts] and [Labels.Captions] together, and of
// [ReceiverLabels.Texts]. A number that is damaged reads as 0.
func ReadLabels(t Texts, receivers []Texts) Labels {
	l := Labels{
		Metric:   t["metric"],
		Antennas: readCount(t["antennas"]),
		Users:    readCount(t["users"]),
		PerUser:  t["per user"] != "",
		Board: comparator.Defects{
			Offset:   readNumber(t["board offset"]),
			Noise:    readNumber(t["board noise"]),
			FlipRate: readNumber(t["board flip rate"]),
			Stuck:    readCount(t["board stuck"]),
		},
		Inverted: readCount(t["board inverted"]),
		Drift: channel.Drift{
			Carrier:    readNumber(t["drift carrier"]),
			PhaseNoise: readNumber(t["drift phase noise"]),
			Ageing:     readNumber(t["drift ageing"]),
		},
		Interferers:    readCount(t["interferers"]),
		InterfererGain: readSigned(t["interferer gain"]),
		Constellation:  readConstellation(t["constellation"]),
		Vectors:        readCount(t["vectors"]),
		MessageBits:    readCount(t["message bits"]),
		Listed:         readList(t["matrices"]),
		Pilots:         readList(t["pilots"]),
		UsedTones:      readList(t["used tones"]),
		DelaySpread:    Rounded{Value: readNumber(t["delay spread"]), Set: t["delay spread"] != ""},
		Shape:          t["shape"],
		NominalSpread:  readNumber(t["delay spread in seconds"]),
		Spacing:        readNumber(t["spacing in hertz"]),
	}
	for _, r := range receivers {
		l.Receivers = append(l.Receivers, ReceiverLabels{
			ADCBits:     readCount(r["adc bits"]),
			Thresholds:  List{Length: len(strings.Fields(r["thresholds"])), Text: r["thresholds"]},
			Unquantized: r["unquantized"] != "",
		})
	}
	return l
}

// readSigned returns the number in a text, or 0 unless it is a finite number.
func readSigned(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0
	}
	return v
}

// readNumber is readSigned for a number that cannot be negative.
func readNumber(text string) float64 { return max(readSigned(text), 0) }

func readCount(text string) int { return int(min(readNumber(text), math.MaxInt32)) }

func readList(text string) List {
	length, rest, _ := strings.Cut(text, " ")
	return List{Length: readCount(length), Text: rest}
}

func readConstellation(name string) *channel.Constellation {
	for _, c := range []*channel.Constellation{channel.BPSK(), channel.QPSK(), channel.QAM16(), channel.QAM64(), channel.QAM256()} {
		if c.String() == name {
			return c
		}
	}
	return nil
}
