// Every threshold of the supervision, with its unit and its reason.
//
// A "share" is of the signal's amplitude, which for a jump in phase is its size in radians.
// "Periods" are the signal's own, and "cycles" are the stretches of about a period that the watch
// sums over.
#pragma once

namespace gridfreq::threshold {

// Finding the period. Aperiodicity is 0 for a waveform that repeats and about 1 for noise.

/// Aperiodicity. About 10 dB of signal to noise in band.
constexpr double periodic = 0.1;
/// Aperiodicity. A dip in the coarse search that is worth refining.
constexpr double promising_lag = 0.5;
/// Times nominal. Wider than the measuring range, so that out_of_range can be told from no_signal.
constexpr double lowest_sought = 0.16, highest_sought = 3.5;
/// Of nominal. A period this near is the mains', whatever subharmonic lies under it.
constexpr double near_nominal = 0.2;
/// Aperiodicity. A weak fundamental under a strong harmonic leaves this much at the harmonic's
/// period. It needs less evidence where the fundamental would be near nominal.
constexpr double hidden_fundamental = 0.04, hidden_fundamental_near_nominal = 2e-3;
/// Of the harmonic's aperiodicity: what the fundamental's period may leave.
constexpr double fundamental_leaves = 0.05;

// Holding the lock.

/// Aperiodicity. Above `periodic`, so that a signal on the border does not come and go.
constexpr double still_periodic = 0.15;
/// Of the last cycle's level. What is left after such a fall is another signal.
constexpr double collapse = 0.01;
/// Cycles. A jump spoils two, and a short dip up to four.
constexpr int aperiodic_cycles = 4;
/// The sum of -log(aperiodicity) over cycles. Noise of any colour does not gather this much.
constexpr double evidence_to_arm = 14;
/// Of the input's peak to peak. A strong tone near a multiple of the decimated rate leaves a faint
/// but clean low one.
constexpr double alias_level = 1e-3;
/// Of the locked period. A period found under this shows that the lock was on a multiple.
constexpr double multiple_period = 0.6;
/// Cycles. A jump would pull the period away; but if breaks go on, the period may be their cause.
constexpr int broken_cycles_to_hold_period = 3;
/// Of the period. Less adds nothing to the residual, and retuning the comb costs as much as a run.
constexpr double least_retuning = 5e-5;
/// Of the period, a cycle. The correction is a first-order one.
constexpr double most_retuning = 0.1;

// The residual's floor.

/// Cycles. Three loud ones may all belong to one fault, so a loud floor takes longer to believe.
constexpr int cycles_to_learn_floor = 3, cycles_to_learn_loud_floor = 12;
/// Noise is there all the time, but glitches leave quiet moments however often they come.
constexpr double most_peak_over_quietest = 12;
/// Gaussian noise passes this many times its usual peak in a cycle less than once a day.
constexpr double break_over_floor = 3.5;

// Breaks.

/// Share. A jump that costs class M about 6 mHz.
constexpr double least_break = 0.0015;
/// Share. A jump that costs class P about 30 mHz.
constexpr double slight_break = 0.005;
/// Share. Half of it, smeared into a phasor, is 1 % TVE.
constexpr double certain_break = 0.02;
/// Share. More than any step of frequency that can be followed.
constexpr double gross_break = 0.4;
/// Aperiodicity. In heavy noise the residual's threshold is high, and this is the surer sign.
constexpr double broken_repetition = 0.5;
/// Periods. The residual echoes a break for a period and a half, less its smooth ends.
constexpr double echo = 1.2;
/// Periods since a residual rose: when a bend can first be fitted, when a jump's second edge would
/// be in view, and when a large bend is believed. A jump of some milliseconds begins as a bend.
constexpr double age_to_fit = 0.6, age_to_decide = 1.3, age_to_trust_large_bend = 2;
/// What a bend may leave unexplained: times the floor, times what it left before the event, as a
/// share, and of the event's own peak before and after `age_to_decide`.
constexpr double misfit_over_floor = 1.8, misfit_over_usual = 2.5, least_misfit = least_break / 4;
constexpr double early_misfit_of_peak = 0.05, misfit_of_peak = 0.08;
/// Phase and amplitude gained over a period. Beyond these a "bend" is a jump in disguise.
constexpr double largest_phase_bend = 0.8, largest_amplitude_bend = 0.1, largest_corner = 0.04;

// The interferer.

/// Share. A tone that costs class P about 1 mHz.
constexpr double least_interferer = 4e-4;
/// Share. A stronger tone is part of the signal.
constexpr double strongest_interferer = 0.3;
/// Of the residual's energy: what one tone must explain.
constexpr double tone_explains = 0.85;
/// Orders. Closer to the fundamental a tone is modulation, to be measured. Next to DC or a harmonic
/// the comb cannot see it, and the phasor filter rejects it anyway.
constexpr double tone_from_fundamental = 0.3, tone_from_harmonic = 0.03;
/// Of those two distances. A known tone gets more room, so that one on a border stays.
constexpr double known_tone_distance = 0.7;
/// Times the last fit's misfit. A break inside the fit's window bends the tone, and would hide
/// behind it.
constexpr double spoilt_tone_misfit = 2.5;
/// Cycles. A break spoils the fit for as long as this.
constexpr int cycles_to_hold_tone = 6;
/// Of the residual that it left when found: the tone has gone.
constexpr double faded_tone = 0.3;

// The verdict.

/// Times nominal. A little beyond 0.2 and 2, so that those two are inside.
constexpr double lowest_frequency = 0.19, highest_frequency = 2.05;
/// Of the whole waveform's level. A fundamental under this is lost among its harmonics.
constexpr double least_fundamental = 0.05;
/// Of the last good amplitude: what still counts as that signal, with the lock held and lost.
constexpr double remaining_signal = 0.02, remaining_signal_unlocked = 0.05;
/// Periods. A window that begins this soon after a lock was lost holds a break, not an absence.
constexpr double periods_to_regain_lock = 5;
/// Periods. A report this far before a lock's first trusted sample is settling, not without signal.
constexpr double settling_lead = 2;
/// Nominal cycles. Until then a search for the period may still succeed on the first signal.
constexpr double cycles_to_find_signal = 16;
/// Of the filter's tuning. Beyond this the filter's zeros miss the image and the harmonics.
constexpr double most_mistuning = 0.02;
/// Of the phasor's logarithm, a nominal cycle squared: where the error passes class M's 0.3 Hz.
constexpr double sharpest_bend = 0.3;
/// Share. Noise or several interharmonics of this size cost class P about 0.1 Hz.
constexpr double most_protection_noise = 0.04;
/// Hz, for classes M and P, and in proportion above 60 Hz: under what each promises at a break.
constexpr double measurement_course = 0.007, protection_course = 0.03;

} // namespace gridfreq::threshold
