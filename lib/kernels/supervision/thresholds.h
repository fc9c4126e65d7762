// The thresholds of the supervision's rules, each with its unit and its reason.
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
/// Share. The quietest moment is sought only under a peak this high, since that is slow.
constexpr double loud_residual = 0.005;
/// Gaussian noise passes this many times its usual peak in a cycle less than once a day.
constexpr double break_over_floor = 3.5;

// Breaks.

/// Share. A jump that costs class M about 6 mHz.
constexpr double least_break = 0.0015;
/// Share, beyond what noise may add. Half of it, smeared into a phasor, is 1 % TVE.
constexpr double certain_break = 0.02;
/// Share. More than any step of frequency that can be followed.
constexpr double gross_break = 0.4;
/// Aperiodicity. In heavy noise the residual's threshold is high, and this is the surer sign.
constexpr double broken_repetition = 0.5;
/// Periods. The residual echoes a break for a period and a half, less its smooth ends.
constexpr double echo = 1.2;
/// Periods since a residual rose: when a jump's second edge would be in view, and when a large bend
/// is believed. A jump of some milliseconds begins as a bend.
constexpr double age_to_decide = 1.3, age_to_trust_large_bend = 2;
/// What a bend may leave unexplained: times the floor, and of the event's own peak.
constexpr double misfit_over_floor = 1.8, misfit_of_peak = 0.08;
/// Amplitude gained over a period, and phase over a period squared. Beyond these a "bend" is a jump
/// in disguise.
constexpr double largest_amplitude_bend = 0.1, largest_corner = 0.04;

// The interferer.

/// Share. A tone that costs class P about 1 mHz.
constexpr double least_interferer = 4e-4;
/// Share. A stronger tone is part of the signal.
constexpr double strongest_interferer = 0.3;
/// Of the residual's energy: what one tone must explain to be taken up, and to be kept.
constexpr double tone_explains = 0.85, known_tone_explains = 0.5;
/// Orders. Closer to the fundamental a tone is modulation, to be measured. Next to DC or a harmonic
/// the comb cannot see it, and the phasor filter rejects it anyway.
constexpr double tone_from_fundamental = 0.3, tone_from_harmonic = 0.03;
/// Of those two distances. A known tone gets more room, so that one on a border stays.
constexpr double known_tone_distance = 0.7;
/// Orders. A tone that moves this far while a break is in the window was moved by it.
constexpr double bent_tone = 0.002;
/// Cycles. A break spoils the fit for as long as this.
constexpr int cycles_to_hold_tone = 8;
/// Of the residual that it left when found: the tone has gone.
constexpr double faded_tone = 0.3;

// The model of the signal. A "point" is the probe's frequency every half period, and a "step" is
// from one point to the next.

/// Steps. With fewer, the comb's floor stands in for the model.
constexpr int fewest_steps = 8;
/// Of the frequency: some roundings of a float32 point. With less, they pass for events when there
/// is no noise.
constexpr double point_resolution = 7e-7;
/// Of the points' noise power: what is never taken to be predictable, even where the probe is deaf.
constexpr double least_whiteness = 0.01;
/// A ratio of noise densities that two fits to the same noise stay within.
constexpr double same_noise = 2.2;
/// Of the power that the model expects of its prediction errors. Under it, a new fit can wait.
constexpr double usual_errors = 1.1;
/// Of a report's noise power. With a stronger beat, it cannot.
constexpr double faint_beat = 0.5;
/// Points. Misfit for this long is no event, but the way the signal now is.
constexpr int points_to_become_usual = 64;
/// A rough spell is over after this many points whose prediction errors and noise density are under
/// these shares of the model's. The same noise all but never gives that.
constexpr int points_of_calm = 24;
constexpr double calm_errors = 0.4, calm_noise = 0.03;

// Misfit. A "score" is an event's fitted size over its standard error.

/// Scores between which a jump's cost comes to count in full.
constexpr double possible_score = 1.2, likely_score = 2.5;
/// Score. Noise gives this about once in 100000 tries.
constexpr double certain_score = 4.5;
/// Score. What the model of such an event misses is itself over the noise.
constexpr double strong_score = 20;
/// Of the whole misfit. What is left under this is the events' own inexactness, and more events
/// fitted to it would only cancel each other across a long window.
constexpr double model_error = 0.002;
/// Squared score. Only a jump makes a report wrong after its instant, so other events must fit
/// this much better.
constexpr double jump_preference = 9;
/// For this many points after a break, a jump of this score counts even if none is seen.
constexpr int aftermath_points = 5;
constexpr double aftermath_score = 1.5;
/// A fit of this many events that leaves fewer points than this over has explained nothing. It
/// matters to class P, whose report rests on the newest point alone.
constexpr int many_events = 3, fewest_spare_points = 6;
/// Times the points' excursion: no break costs more.
constexpr double most_cost_over_excursion = 1.3;

// The uncertainty. The factors were set on storms of other seeds than those of the tests.

/// Standard deviations. With the misfit of noise itself on top, this covers 99 % and a little more.
constexpr double coverage_factor = 2.5;
/// Over the root of the steps that the noise is known from: how much wider that makes it, and the
/// most.
constexpr double widening = 6, most_widening = 1.4;
/// Steps. A model of n steps may be calmer than the truth by (a / n)^1.5, and fits its own points
/// better than new ones by b / n.
constexpr double calm_by_chance = 30, overfit = 14;
/// Over the root of the outputs: the share by which noise alone may raise the error filter's power.
constexpr double ripple_by_chance = 10;
/// Times the last half second's peak, which the next report may pass.
constexpr double ripple_headroom = 1.15;
/// Of the frequency. Machines swing at up to half of this in both amplitude and phase, and that is
/// real.
constexpr double fastest_swing = 0.062;
/// Times the RMS of a beat. Of noise, the smaller of two spectra shows only about half the power.
constexpr double beat_factor = 3;
/// Periods. Times the ROCOF, this bounds what a ramp leaves of the image.
constexpr double ramp_bias = 0.005;
/// Of the frequency. Rounding and the filters' own floor: 0.2 mHz at 50 Hz.
constexpr double resolution = 4e-6;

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
/// Hz, and in proportion above 60 Hz. Class M keeps within 10 mHz at a break, whatever the
/// tolerance.
constexpr double measurement_jump_cost = 0.007;
/// Times the uncertainty from noise. A jump that costs less is left to the uncertainty.
constexpr double jump_cost_over_noise = 1.5;

} // namespace gridfreq::threshold
