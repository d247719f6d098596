"""
    neighbors(frame, cutoff)
    neighbors(frame, [("Si", "O", 2.3), ...])

Each pair of neighbours once, over all periodic images, as `(i, j, shifts, distances)`. The vector of
pair `k` is `positions[:, j[k]] + lattice * shifts[:, k] - positions[:, i[k]]`.
"""
neighbors(frame::Frame, cutoff::Real) = find_pairs(percolith_neighbors_find, frame.handle, cutoff)

function neighbors(frame::Frame, cutoffs::AbstractVector)
    return with_strings([cutoff[side] for cutoff in cutoffs for side in 1:2]) do names
        plain = percolith_cutoff_t[
            percolith_cutoff_t(names[2k-1], names[2k], cutoff[3]) for (k, cutoff) in enumerate(cutoffs)
        ]
        find_pairs(percolith_neighbors_find_by_type, frame.handle, plain, length(plain))
    end
end

function find_pairs(f, arguments...)
    list = result(Ptr{percolith_neighbors_t}, f, arguments...)
    try
        found = result(percolith_pairs_t, percolith_neighbors_pairs, list)
        return (
            i=from_one(copied(found.i, found.len)),
            j=from_one(copied(found.j, found.len)),
            shifts=copied(found.shifts, 3, found.len),
            distances=copied(found.distances, found.len),
        )
    finally
        percolith_neighbors_free(list)
    end
end
