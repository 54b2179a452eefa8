// Package receiver takes the outputs of a board to bits. It finds the blocks by their pilots, detects and
// decodes each, and reports on the users and on every output of the board.
//
// Describe what the users send as a [Frame], and give it to [New]. Then
//
//   - for a recording from package capture, call [Receiver.Find] and [Found.Receive];
//   - for rows that you feed as they come, call [Receiver.Stream].
//
// Both give each [Block] in order, and a [Report]. The program examples/decode takes a coded capture to messages
// in one screen, and the command examples/receive is this package with flags.
//
// Blocks go to [detect.Joint], or under OFDM to [detect.OFDMJoint]. By default those allow for the drift
// of a real link and the faults of a real board. A [detect.Diagnosis] undoes inverted outputs first, and gives the verdicts.
//
// [Turbo] is the loop between detector and decoders by itself, for a program that has its own detector.
//
// docs/receive.md has the limits, such as those on gaps between blocks and on the recorder's clock.
package receiver
