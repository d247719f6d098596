// Reading and writing CON files.

#pragma once

#include <filesystem>
#include <iterator>

#include "frame.hpp"

namespace readcon {

/// The frames of a file, one at a time. It throws when it reaches one that is damaged or cut off.
class ConFrameIterator {
  public:
    class Iterator {
      public:
        using iterator_category = std::input_iterator_tag;
        using value_type = ConFrame;
        using difference_type = std::ptrdiff_t;
        using pointer = ConFrame *;
        using reference = ConFrame &;

        Iterator() = default;
        explicit Iterator(ConFrameIterator *file) : file_(file) { ++*this; }

        reference operator*() const { return *frame_; }
        pointer operator->() const { return frame_.get(); }
        bool operator==(const Iterator &other) const { return frame_ == other.frame_; }
        bool operator!=(const Iterator &other) const { return frame_ != other.frame_; }

        Iterator &operator++() {
            auto next = file_->nth(0);
            frame_ = next ? std::make_shared<ConFrame>(std::move(*next)) : nullptr;
            return *this;
        }

      private:
        ConFrameIterator *file_ = nullptr;
        std::shared_ptr<ConFrame> frame_;
    };

    explicit ConFrameIterator(const std::filesystem::path &path)
        : handle_(detail::or_throw(read_con_file_iterator(path.string().c_str()))) {}

    Iterator begin() { return Iterator(this); }
    Iterator end() { return {}; }

    /// Passes `count` frames, or all that are left, without parsing them. Gives how many that were.
    std::size_t skip(std::size_t count) {
        const std::size_t passed = con_frame_iterator_skip(handle_.get(), count);
        char *cut_off = nullptr;
        if (passed < count) percolith_trajectory_warnings(handle_->trajectory, &cut_off);
        const std::string message = detail::taken(cut_off).value_or("");
        if (!message.empty()) throw std::runtime_error(message);
        return passed;
    }

    bool forward() { return skip(1) == 1; }

    /// Passes `index` frames and gives the next, if there is one.
    std::optional<ConFrame> nth(std::size_t index) {
        skip(index);
        if (handle_->next < handle_->count) return ConFrame(con_frame_iterator_next(handle_.get()));
        forward();
        return std::nullopt;
    }

  private:
    detail::Owned<CConFrameIterator, free_con_frame_iterator> handle_;
};

inline ConFrame read_nth_frame(const std::filesystem::path &path, std::size_t index) {
    return ConFrame(rkr_read_nth_frame(path.string().c_str(), index));
}

inline ConFrame read_first_frame(const std::filesystem::path &path) {
    return read_nth_frame(path, 0);
}

inline std::size_t count_frames(const std::filesystem::path &path) {
    return ConFrameIterator(path).skip(SIZE_MAX);
}

/// All frames of a file. percolith_set_threads sets the number of threads.
inline std::vector<ConFrame> read_all_frames(const std::filesystem::path &path,
                                             std::size_t /*threads*/ = 0) {
    uintptr_t count = 0;
    RKRConFrame **handles = detail::or_throw(rkr_read_all_frames(path.string().c_str(), &count));
    std::vector<ConFrame> frames(handles, handles + count);
    free_rkr_frame_ptr_array(handles, count);
    return frames;
}

/// The frames reach the file at `flush` and when the writer is destroyed.
class ConFrameWriter {
  public:
    enum class Compression { None, Gzip, Zstd };

    static Compression compression_from_extension(const std::filesystem::path &path) {
        const auto suffix = path.extension();
        return suffix == ".gz"    ? Compression::Gzip
               : suffix == ".zst" ? Compression::Zstd
                                  : Compression::None;
    }

    /// Without a `precision` in decimals, numbers read back to the same bits.
    explicit ConFrameWriter(const std::filesystem::path &path,
                            std::optional<uint8_t> precision = {})
        : ConFrameWriter(path, compression_from_extension(path), precision) {}

    ConFrameWriter(const std::filesystem::path &path, Compression compression,
                   std::optional<uint8_t> precision = {}) {
        const char *const names[] = {"none", "gzip", "zstd"};
        handle_.reset(percolith_rkr_create(path.string().c_str(),
                                           names[static_cast<int>(compression)],
                                           precision ? *precision : -1));
        if (!handle_) throw std::runtime_error(path.string() + " cannot be written");
    }

    void extend(const std::vector<ConFrame> &frames) {
        for (const ConFrame &frame : frames) {
            const RKRConFrame *handle = frame.get_handle();
            if (rkr_writer_extend(handle_.get(), &handle, 1))
                throw std::runtime_error(percolith_last_error());
        }
    }

    void flush() { throw_on_error(rkr_writer_flush(handle_.get()), "flush"); }
    void set_canonical(bool on) { rkr_writer_set_canonical(handle_.get(), on); }
    bool is_canonical() const { return rkr_writer_is_canonical(handle_.get()); }

  private:
    detail::Owned<RKRConFrameWriter, free_rkr_writer> handle_;
};

} // namespace readcon
