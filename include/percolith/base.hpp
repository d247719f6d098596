// Errors, views and ownership: what all the classes share.

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "../percolith.h"

namespace percolith {

using Vec3 = std::array<double, 3>;
/// Three vectors as rows.
using Matrix = std::array<Vec3, 3>;
/// A periodic image, in cell vectors.
using Shift = std::array<std::int32_t, 3>;
/// A flag for each axis.
using Axes = std::array<bool, 3>;

static_assert(sizeof(Matrix) == sizeof(double[9]) && sizeof(Shift) == sizeof(std::int32_t[3]) &&
              sizeof(Axes) == sizeof(bool[3]));

/// What every failure throws.
class Error : public std::runtime_error {
public:
    Error(percolith_status_t status, const std::string &message)
        : std::runtime_error(message), status_(status) {}

    percolith_status_t status() const noexcept { return status_; }

private:
    percolith_status_t status_;
};

/// Items that belong to something else. One that a method returns is valid until its object is
/// changed or destroyed, and so cannot be taken from a temporary.
template <class T> class Span {
public:
    using value_type = T;

    Span() = default;
    Span(const T *data, std::size_t size) : data_(data), size_(size) {}

    template <class Items, class = std::enable_if_t<std::is_convertible_v<
                               decltype(std::data(std::declval<const Items &>())), const T *>>>
    Span(const Items &items) : Span(std::data(items), std::size(items)) {}

    const T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }
    const T *begin() const noexcept { return data_; }
    const T *end() const noexcept { return data_ + size_; }
    const T &operator[](std::size_t index) const noexcept { return data_[index]; }
    std::vector<T> to_vector() const { return std::vector<T>(begin(), end()); }

private:
    const T *data_ = nullptr;
    std::size_t size_ = 0;
};

namespace detail {

inline void check(percolith_status_t status) {
    if (status != PERCOLITH_OK) throw Error(status, percolith_last_error());
}

/// The result that a C function gives through its last argument.
template <class T, class Function, class... Arguments>
T get(Function function, Arguments... arguments) {
    T result;
    check(function(arguments..., &result));
    return result;
}

/// Like `get`, for a result that may be absent.
template <class T, class Function, class... Arguments>
std::optional<T> maybe(Function function, Arguments... arguments) {
    T result;
    const percolith_status_t status = function(arguments..., &result);
    if (status == PERCOLITH_ABSENT) return std::nullopt;
    check(status);
    return result;
}

inline std::string take(char *string) {
    return std::unique_ptr<char, void (*)(char *)>(string, percolith_string_free).get();
}

inline std::optional<std::string> take(std::optional<char *> string) {
    return string ? std::optional(take(*string)) : std::nullopt;
}

template <class Function, class... Arguments>
std::string text(Function function, Arguments... arguments) {
    return take(get<char *>(function, arguments...));
}

/// The strings that a C function gives for the indices below `count`.
template <class Function, class... Arguments>
std::vector<std::string> texts(std::size_t count, Function function, Arguments... arguments) {
    std::vector<std::string> all;
    for (std::size_t index = 0; index < count; ++index) {
        all.push_back(text(function, arguments..., index));
    }
    return all;
}

inline std::vector<std::string> lines(const std::string &text) {
    std::vector<std::string> all;
    for (std::size_t start = 0; start < text.size(); start += all.back().size() + 1) {
        all.push_back(text.substr(start, text.find('\n', start) - start));
    }
    return all;
}

inline std::vector<const char *> pointers(const std::vector<std::string> &strings) {
    std::vector<const char *> all;
    all.reserve(strings.size());
    for (const std::string &string : strings) all.push_back(string.c_str());
    return all;
}

template <class Row, class Scalar> Span<Row> rows(const Scalar *start, std::size_t count) {
    return {reinterpret_cast<const Row *>(start), count};
}

template <class Scalar, class Row> const Scalar *scalars(Span<Row> rows) {
    return reinterpret_cast<const Scalar *>(rows.data());
}

/// The owner of a C handle. After a move, its methods throw.
template <class T, void (*Free)(T *)> class Handle {
public:
    /// Takes over a handle of the C interface.
    explicit Handle(T *handle) noexcept : handle_(handle) {}

    /// The handle, for calls to the C interface.
    const T *get() const noexcept { return handle_.get(); }
    T *get() noexcept { return handle_.get(); }

protected:
    /// The array that a C function lends, as `count` rows.
    template <class Row, class Scalar>
    Span<Row> borrow(percolith_status_t (*function)(const T *, const Scalar **),
                     std::size_t count) const {
        return rows<Row>(detail::get<const Scalar *>(function, get()), count);
    }

    std::size_t count(percolith_status_t (*function)(const T *, std::size_t *)) const {
        return detail::get<std::size_t>(function, get());
    }

private:
    struct Deleter {
        void operator()(T *handle) const noexcept { Free(handle); }
    };
    std::unique_ptr<T, Deleter> handle_;
};

/// The `count` objects whose handles a C function writes into an array.
template <class Object, class T, class Function, class... Arguments>
std::vector<Object> make_all(std::size_t count, Function function, Arguments... arguments) {
    std::vector<T *> handles(count);
    std::vector<Object> all;
    all.reserve(count);
    check(function(arguments..., count, handles.data()));
    for (T *handle : handles) all.emplace_back(handle);
    return all;
}

} // namespace detail

/// The version of the library that is loaded.
inline std::string version() { return percolith_version(); }

/// The newest version of the CON format that it reads and writes.
inline std::uint32_t con_spec_version() { return percolith_con_spec_version(); }

/// The number of threads for the whole process; 0 is one for each core.
inline void set_threads(std::size_t count) { detail::check(percolith_set_threads(count)); }

} // namespace percolith
