// Package power gives what a receiver costs: its power consumption, and its
// counts of operations and comparators. The receiver has Nr antennas, each with
// two analog-to-digital converters (ADCs), and serves Nt users.
//
// Start with [DefaultParts] for the paper's Table III, and [Cost] for its
// Tables I and II. Quantities are in SI units, with a type for each.
package power
