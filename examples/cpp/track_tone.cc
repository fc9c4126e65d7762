// Measures a tone of 50.25 Hz with the tracker, and with one of the papers' estimators.
#include <gnuradio/analog/sig_source.h>
#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/gridfreq/gridfreq.h>
#include <gnuradio/top_block.h>

#include <cstdio>

int main() {
    const double sample_rate = 6400, nominal = 50;
    const auto top = gr::make_top_block("track_tone");
    const auto tone =
        gr::analog::sig_source_f::make(sample_rate, gr::analog::GR_COS_WAVE, 50.25, 1);
    const auto second = gr::blocks::head::make(sizeof(float), sample_rate);
    top->connect(tone, 0, second, 0);

    const auto tracker = gnuradio::make_block_sptr<gridfreq::TrackerBlock>(
        gridfreq::TrackerSettings{sample_rate, nominal});
    const auto reports = gr::blocks::vector_sink_f::make();
    top->connect(second, 0, tracker, 0);
    top->connect(tracker, 0, reports, 0);

    const int cycles = 2;
    const auto izc =
        gridfreq::make_kernel_block<gridfreq::Izc>("izc", sample_rate, nominal, cycles);
    const auto estimates = gr::blocks::vector_sink_f::make();
    top->connect(second, 0, izc, 0);
    top->connect(izc, 0, estimates, 0);

    top->run();
    std::printf("tracker %.3f Hz, izc %.3f Hz\n", reports->data().back(), estimates->data().back());
}
