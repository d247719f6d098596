project('consumer', 'c')
executable('count', 'count.c', dependencies: subproject('percolith').get_variable('percolith_dep'))
