// Reading and writing files.

#pragma once

#include <filesystem>
#include <string_view>

#include "frame.hpp"

namespace percolith {

namespace detail {

/// UTF-8 on every system, in C++17 and in C++20.
inline std::string bytes(const std::filesystem::path &path) {
    const auto text = path.u8string();
    return {text.begin(), text.end()};
}

} // namespace detail

/// The names of the formats that can be read.
inline std::vector<std::string> formats() {
    return detail::texts(percolith_format_count(), percolith_format_name);
}

/// One or more files as a sequence of frames, which are read when asked for.
class Trajectory : public detail::Handle<percolith_trajectory_t, percolith_trajectory_free> {
public:
    /// Reads the frame at its place each time it is dereferenced.
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Frame;
        using difference_type = std::ptrdiff_t;
        using pointer = void;
        using reference = Frame;

        iterator() = default;
        iterator(const Trajectory &trajectory, std::size_t index)
            : trajectory_(&trajectory), index_(index) {}

        Frame operator*() const { return (*trajectory_)[index_]; }
        iterator &operator++() { return ++index_, *this; }
        iterator operator++(int) { return {*trajectory_, index_++}; }
        bool operator==(const iterator &other) const { return index_ == other.index_; }
        bool operator!=(const iterator &other) const { return index_ != other.index_; }

    private:
        const Trajectory *trajectory_ = nullptr;
        std::size_t index_ = 0;
    };

    using Handle::Handle;

    /// `options` is a JSON object, as for `percolith_trajectory_open_with`.
    explicit Trajectory(const std::filesystem::path &path, const std::string &options = "{}")
        : Trajectory(concatenate({path}, options)) {}

    /// Several files as one trajectory.
    static Trajectory concatenate(const std::vector<std::filesystem::path> &paths,
                                  const std::string &options = "{}") {
        std::vector<std::string> names;
        for (const auto &path : paths) names.push_back(detail::bytes(path));
        return Trajectory(detail::get<percolith_trajectory_t *>(percolith_trajectory_open_with,
                                                                detail::pointers(names).data(),
                                                                names.size(), options.c_str()));
    }

    /// The trajectory in the content of a file.
    static Trajectory from_bytes(std::string_view bytes, const std::string &options = "{}") {
        return Trajectory(detail::get<percolith_trajectory_t *>(
            percolith_trajectory_from_bytes, bytes.data(), bytes.size(), options.c_str()));
    }

    /// The number of frames.
    std::size_t size() const { return count(percolith_trajectory_len); }

    std::string format() const { return detail::text(percolith_trajectory_format, get()); }

    /// What was left out when the files were opened.
    std::vector<std::string> warnings() const {
        return detail::lines(detail::text(percolith_trajectory_warnings, get()));
    }

    /// Reads a frame. An index past the end throws.
    Frame operator[](std::size_t index) const {
        return Frame(detail::get<percolith_frame_t *>(percolith_trajectory_read, get(), index));
    }

    /// Reads all frames in parallel.
    std::vector<Frame> read_all() const {
        return detail::make_all<Frame, percolith_frame_t>(size(), percolith_trajectory_read_all,
                                                          get());
    }

    iterator begin() const { return {*this, 0}; }
    iterator end() const { return {*this, size()}; }
};

/// A file that appears whole at `finish`. Destroyed before that, the writer leaves nothing.
class Writer : public detail::Handle<percolith_writer_t, percolith_writer_free> {
public:
    /// `options` is a JSON object, as for `percolith_writer_open`.
    explicit Writer(const std::filesystem::path &path, const std::string &options = "{}")
        : Handle(detail::get<percolith_writer_t *>(percolith_writer_open,
                                                   detail::bytes(path).c_str(), options.c_str())) {}

    Writer &write(const Frame &frame) {
        detail::check(percolith_writer_write(get(), frame.get()));
        return *this;
    }

    /// Gives a warning for each kind of data that the format could not hold.
    std::vector<std::string> finish() {
        return detail::lines(detail::text(percolith_writer_finish, get()));
    }
};

/// Writes a frame, or any range of frames, and gives the warnings of `Writer::finish`.
template <class Frames>
std::vector<std::string> write(const std::filesystem::path &path, const Frames &frames,
                               const std::string &options = "{}") {
    Writer writer(path, options);
    if constexpr (std::is_same_v<Frames, Frame>) {
        writer.write(frames);
    } else {
        for (const Frame &frame : frames) writer.write(frame);
    }
    return writer.finish();
}

} // namespace percolith
