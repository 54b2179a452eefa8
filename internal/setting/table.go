// Package setting is the one table of a study's settings. Package sim reads it for its result files, its
// CSV, its points and its Grid, and the program sweep for its axes and headings.
//
// The table lies below package sim, so it gives the fields of that package's types by name.
package setting

import "math"

// Setting is one row of the table. A field is empty where it does not apply.
type Setting struct {
	// These are its fields in a sim.Study, a sim.Grid and a sim.Point, such as Board.Offset.
	//
	// A file stores a Study field as package fmt prints it, unless the field is zero. So a new setting
	// leaves the files of earlier studies valid. A row with a Key and no Study field has another
	// rule, by which the link's Describe writes it. A Point field is read from the stored text.
	Study, Grid, Point string

	Key        string // in a result file; it must never change, and neither must the text
	OfReceiver bool   // whether each receiver has its own
	Column     string // in CSV; it shows the Point field, or else the stored text

	Label  string                // of an axis, which plots the Point field
	Phrase string                // writes the value on that axis, or else the stored text, in a heading or a legend
	Unit   func(float64) float64 // converts the Point field to the unit of the Label; nil leaves it as it is
}

// All holds the rows in their order. Sweep arranges points by the first axis on which they vary, so
// an axis whose default follows another comes after it. Headings and new columns take this order too.
var All []*Setting

func add(s Setting) *Setting {
	All = append(All, &s)
	return &s
}

// The table. A new row goes at the end. Its Study field must be in link.Config too, and a row with a Label needs a flag in sweep.
var (
	SNR = add(Setting{
		Point: "SNR", Column: "snr_db",
		Label: "SNR (dB)", Phrase: "%v dB",
	})
	Antennas = add(Setting{
		Study: "Antennas", Grid: "Antennas", Point: "Antennas", Key: "antennas", Column: "antennas",
		Label: "Antennas", Phrase: "%v antennas",
	})
	Users = add(Setting{
		Study: "Users", Grid: "Users", Point: "Users", Key: "users", Column: "users",
		Label: "Users", Phrase: "%v users",
	})
	Comparators = add(Setting{
		Grid: "Comparators", Point: "Comparators", Column: "comparators",
		Label: "Comparators", Phrase: "(%.0f)",
	})
	Slots = add(Setting{
		Grid: "Slots", Point: "Slots", Key: "pilots", Column: "slots",
		Label: "Pilot slots", Phrase: "%v slots",
	})
	DelaySpread = add(Setting{
		Point: "DelaySpread", Key: "delay spread", Column: "delay_spread",
		Label: "RMS delay spread (samples)", Phrase: "delay spread %.3g samples",
	})
	NominalSpread = add(Setting{
		Grid: "DelaySpreads", Point: "NominalSpread", Key: "delay spread in seconds", Column: "delay_spread_ns",
		Label: "RMS delay spread (ns)", Phrase: "delay spread %.6g ns", Unit: func(seconds float64) float64 { return seconds * 1e9 },
	})

	Offset = add(Setting{
		Study: "Board.Offset", Grid: "Offset", Point: "Board.Offset", Key: "board offset", Column: "offset",
		Label: "Offset (share of RMS)", Phrase: "offset %v",
	})
	Noise = add(Setting{
		Study: "Board.Noise", Grid: "Noise", Point: "Board.Noise", Key: "board noise", Column: "input_noise",
		Label: "Input noise (share of RMS)", Phrase: "input noise %v",
	})
	FlipRate = add(Setting{
		Study: "Board.FlipRate", Grid: "FlipRate", Point: "Board.FlipRate", Key: "board flip rate", Column: "flip_rate",
		Label: "Flip rate", Phrase: "flip rate %v",
	})
	Stuck = add(Setting{
		Study: "Board.Stuck", Grid: "Stuck", Point: "Board.Stuck", Key: "board stuck", Column: "stuck",
		Label: "Stuck outputs", Phrase: "%v stuck",
	})
	Inverted = add(Setting{
		Study: "Inverted", Grid: "Inverted", Point: "Inverted", Key: "board inverted", Column: "inverted",
		Label: "Inverted outputs", Phrase: "%v inverted",
	})

	Carrier = add(Setting{
		Study: "Drift.Carrier", Grid: "Carrier", Point: "Drift.Carrier", Key: "drift carrier", Column: "carrier",
		Label: "Carrier offset (%)", Phrase: "carrier offset %.6g%%", Unit: func(radians float64) float64 { return 100 * radians / (2 * math.Pi) },
	})
	PhaseNoise = add(Setting{
		Study: "Drift.PhaseNoise", Grid: "PhaseNoise", Point: "Drift.PhaseNoise", Key: "drift phase noise", Column: "phase_noise",
		Label: "Phase noise (rad a slot)", Phrase: "phase noise %v rad",
	})
	Ageing = add(Setting{
		Study: "Drift.Ageing", Grid: "Ageing", Point: "Drift.Ageing", Key: "drift ageing", Column: "ageing",
		Label: "Ageing (a slot)", Phrase: "ageing %v",
	})
	Interferers = add(Setting{
		Study: "Interferers", Grid: "Interferers", Point: "Interferers", Key: "interferers", Column: "interferers",
		Label: "Interferers", Phrase: "%v interfering",
	})
	InterfererGain = add(Setting{
		Study: "InterfererGain", Grid: "InterfererGain", Point: "InterfererGain", Key: "interferer gain", Column: "interferer_gain_db",
		Label: "Interferer's gain (dB)", Phrase: "interferers at %v dB",
	})

	Tones     = add(Setting{Key: "tones", Column: "tones", Phrase: "%v tones"})
	UsedTones = add(Setting{Key: "used tones", Column: "used_tones"})
	Profile   = add(Setting{Grid: "Profiles", Key: "profile"})
	Shape     = add(Setting{Point: "Shape", Key: "shape", Column: "profile"})
	Spacing   = add(Setting{Point: "Spacing", Key: "spacing in hertz", Column: "spacing_khz"})

	Metric        = add(Setting{Key: "metric", Column: "metric"})
	PerUser       = add(Setting{Study: "PerUser", Key: "per user"})
	Constellation = add(Setting{Key: "constellation", Column: "constellation", Phrase: "%v"})
	Vectors       = add(Setting{Key: "vectors", Column: "vectors"})
	MessageBits   = add(Setting{Key: "message bits", Column: "message_bits", Phrase: "messages of %v bits"})
	Seed          = add(Setting{Key: "seed", Column: "seed"})

	Model      = add(Setting{Key: "model", Column: "model", Phrase: "%v"})
	Matrices   = add(Setting{Key: "matrices", Phrase: "given channels"})
	Normalize  = add(Setting{Study: "Normalize", Key: "normalize", Column: "normalize"})
	UserPowers = add(Setting{Study: "UserPowers", Key: "user powers", Column: "user_powers", Phrase: "user powers %v"})

	Knowledge     = add(Setting{Key: "knowledge", Column: "knowledge", Phrase: "%v knowledge"})
	Prior         = add(Setting{Key: "prior"})
	PilotSequence = add(Setting{Key: "pilot sequence", Column: "pilot_sequence", Phrase: "%v pilots"})
	Lambda        = add(Setting{Key: "lambda", Column: "lambda", Phrase: "lambda %v"})
	Blocks        = add(Setting{Key: "blocks", Column: "blocks", Phrase: "%v blocks"})

	Design      = add(Setting{OfReceiver: true, Key: "design", Column: "design"})
	Estimator   = add(Setting{OfReceiver: true, Key: "estimator", Column: "estimator"})
	Detector    = add(Setting{OfReceiver: true, Key: "detector", Column: "detector"})
	TurboPasses = add(Setting{OfReceiver: true, Key: "turbo passes", Column: "turbo_passes"})
	ADCBits     = add(Setting{OfReceiver: true, Key: "adc bits", Column: "adc_bits"})
	Thresholds  = add(Setting{OfReceiver: true, Key: "thresholds"})
	Unquantized = add(Setting{OfReceiver: true, Key: "unquantized"})
	Plain       = add(Setting{OfReceiver: true, Key: "plain", Column: "plain", Phrase: "plain"})
	Unaware     = add(Setting{OfReceiver: true, Key: "unaware", Column: "unaware", Phrase: "unaware"})
)
