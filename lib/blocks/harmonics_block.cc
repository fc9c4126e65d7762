#include <gnuradio/gridfreq/blocks/harmonics_block.h>

#include <unistd.h>

#include <cstring>

namespace gridfreq {
namespace {

std::vector<int> output_sizes(int orders) {
    const int vector = (orders + 1) * sizeof(float);
    return {vector, vector, 4, 4, 1, vector};
}

} // namespace

HarmonicsBlock::HarmonicsBlock(const std::string& name, const TrackerSettings& supervisor,
                               Design design, int orders, std::optional<double> frequency_delay)
    : TrackingBlock(name, supervisor, frequency_delay ? 1 : 0, output_sizes(orders)),
      design_(std::move(design)), orders_(orders), frequency_delay_(frequency_delay) {
    HarmonicsBlock::prepare_for(supervisor);
    role->quantities = {"harmonics", "harmonic phases", "thd",
                        "frequency", "status",          "interharmonics"};
    // GNU Radio warns whenever it has to round a buffer up to whole pages itself.
    const long page = sysconf(_SC_PAGESIZE) / sizeof(float),
               usual = 65536 / output_sizes(orders)[0];
    for (const int port : {0, 1, 5})
        set_min_output_buffer(port, (usual / page + 1) * page);
}

void HarmonicsBlock::prepare_for(const TrackerSettings& supervisor) {
    auto analyser = std::make_unique<HarmonicAnalyser>(
        design_(supervisor.sample_rate), supervisor.sample_rate, supervisor.nominal,
        supervisor.phases, orders_, frequency_delay_);
    if (analyser_)
        analyser->spectra = std::move(analyser_->spectra);
    analyser_ = std::move(analyser);
    role->output_rate = supervisor.sample_rate / analyser_->window();
}

double HarmonicsBlock::shortest_input() {
    std::lock_guard lock(mutex_);
    return analyser_->shortest_input() / tracker_->settings().sample_rate;
}

void HarmonicsBlock::redesign(Design design) {
    std::lock_guard lock(mutex_);
    analyser_->set_method(design(tracker_->settings().sample_rate));
    design_ = std::move(design);
}

int HarmonicsBlock::give(const gr_vector_void_star& outputs, int room) {
    auto& spectra = analyser_->spectra;
    int count = 0;
    for (; count < room && !spectra.empty(); ++count, spectra.pop_front()) {
        Spectrum& spectrum = spectra.front();
        if (is_measured(spectrum.status) && inlet_.doubt(spectrum.frequency, role->nominal) > 0)
            spectrum.status |= status::uncertain;
        tag(outputs.size(), count, spectrum.origin, spectrum.time);
        tag_verdict(outputs.size(), count, spectrum.status, unknown, spectrum.frequency);
        const float thd = spectrum.thd, frequency = spectrum.frequency;
        const void* items[] = {
            spectrum.magnitude.data(), spectrum.phase.data(),        &thd, &frequency,
            &spectrum.status,          spectrum.interharmonic.data()};
        for (size_t port = 0; port < outputs.size(); ++port) {
            const size_t size = output_signature()->sizeof_stream_item(port);
            std::memcpy(static_cast<char*>(outputs[port]) + count * size, items[port], size);
        }
    }
    // GNU Radio's Qt vector sink draws the item after the first one it is given, and keeps a NaN
    // for ever. At five spectra a second that item is the unwritten slot, so a copy goes there.
    for (size_t port = 0; port < outputs.size() && count > 0 && count < room; ++port) {
        const size_t floats = output_signature()->sizeof_stream_item(port) / sizeof(float);
        if (floats > 1) {
            float* spare = static_cast<float*>(outputs[port]) + count * floats;
            std::transform(spare - floats, spare, spare,
                           [](float x) { return std::isnan(x) ? 0 : x; });
        }
    }
    return count;
}

} // namespace gridfreq
