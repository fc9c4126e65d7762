// The thresholds of the record profile's rules. Lengths are in cycles of the signal.
#pragma once

namespace gridfreq::record::threshold {

// Where there is a signal

/// Of the highest level that the record sustains: below it a line is dead, and has only pick-up.
constexpr double dead_level = 0.02;
/// Of the AC power before the decimator. A faint alias of a high tone has less.
constexpr double least_unfiltered_share = 0.0025;
/// Of the AC power; white noise at 16 samples a cycle has an eighth. Under it no fit is tried.
constexpr double least_share = 0.15;
/// Of the strongest tone's power, which may be a harmonic: a tone near nominal with this is taken.
constexpr double fundamental_share = 0.04;

// Breaks in the waveform

/// The phasor's second difference, over its usual size nearby, that makes a place suspect.
constexpr double rough_over_usual = 6;
/// The most that its usual size can be, over what a fit of the smoothest place leaves.
constexpr double usual_over_residual = 4;
/// The second difference as a share of the phasor: never suspect below the first, always above the
/// second.
constexpr double least_rough = 0.01, most_rough = 0.45;
/// Two cycles with a jump between them are also one period of a sawtooth, so a stretch is longer.
constexpr double shortest_stretch = 2.2;
/// A capture with no more than one stretch may be this short; it is fitted with odd orders only.
constexpr double shortest_capture = 1.2;
/// What a fit may leave, as RMS over the peak. Noise 25 dB down leaves 0.04.
constexpr double most_residual = 0.08;
/// A sample that a fit mispredicts by this many standard errors, and this share of the peak, is a
/// break.
constexpr double break_residuals = 5, least_break = 0.003;
/// It is one if taking it and the next half cycle into the fit raises the residual by this factor.
constexpr double break_rise = 1.5;
/// Left out beside a break, since a gentle one may have begun there, by spans that can spare it.
constexpr double break_margin = 0.25, shortest_with_margin = 4;
/// The drop in squares, in variances, for which a decaying offset is kept in a fit.
constexpr double decay_evidence = 14;

// Jumps that only the phase shows

/// Standard errors, and radians: a smaller jump is left to the uncertainty.
constexpr double jump_errors = 4.4, least_jump = 0.0026;
/// The same for the level, as a share of it; flicker makes less.
constexpr double least_step = 0.07;
/// A jump of this many standard errors counts in the uncertainty, if a smooth curve does not fit
/// better by this many terms' worth.
constexpr double doubted_jump_errors = 3, doubted_jump_misfit = 3;
/// The same in a stretch of a few cycles, where the jump itself raises the noise.
constexpr double short_jump_errors = 1.8;
/// What a step may leave of the phase, over the noise's power.
constexpr double most_jump_misfit = 4;

// The uncertainty

/// Of what the next terms of the polynomial add, since later ones add more.
constexpr double bias_factor = 3;
/// Standard errors at which such a term counts by half, and how many more if it is larger than
/// a lively grid's.
constexpr double likely_term = 2.5, unlikely_term = 1.5;
/// Of a term that noise would hide.
constexpr double hidden_factor = 2;
/// Of a jump that noise would hide, in a point's standard errors.
constexpr double hidden_jump = 1.3;
/// Of the distance by which a long window lies outside a shorter one's uncertainty.
constexpr double disagreement_factor = 3;
/// The noise next to the fundamental is at most this many times the least further out; more is a
/// tone, or the signal's own motion.
constexpr double most_noise_slope = 16;
/// Of the noise's power in a bin: what counts as a tone beside the fundamental.
constexpr double beat_over_noise = 8;
/// Radians of a beat, slower than a tone's, that is strong enough to have harmonics; and its power
/// over theirs. With less it may be what a tone leaks.
constexpr double power_swing = 0.03, swing_over_harmonic = 2;
/// Of the peak that such tones leave in a frequency; they may be several, or growing.
constexpr double beat_factor = 1.5;
/// RMS radians of tones from which the phasor takes the frequency's window.
constexpr double phasor_ripple = 0.01;
/// Of the frequency: a report that is surer than this takes no help from across a break.
constexpr double least_bridged = 6e-5;
/// In a knot's own uncertainties: a fit across the break that lies further off shows a real change.
constexpr double bridge_distance = 2;
/// Of the frequency: float samples and the decimator's gain.
constexpr double resolution = 4e-6;

} // namespace gridfreq::record::threshold
