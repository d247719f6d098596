"""Small files with the oddities of real ones."""

from formats.samples import PSF, prmtop

FILES = {
    "old.parm7": prmtop(old=True),
    "namd.psf": PSF,
    "extended.xyz": """2
lattice='4 0 0 0 5 0 0 0 6' PBC="T F T" Origin="1 2 3" Properties=q:R:1:pos:R:3:species:S:1 e=-1.5
0.5 0 0 1 14
-0.5 0 2 1 8
1
free text, with a " and an = in it
O 1 2 3 ignored
""",
    "tilted.data": """ITEM: UNITS
metal
ITEM: TIME
0.5
ITEM: TIMESTEP
100
ITEM: NUMBER OF NODES
2
ITEM: BOX BOUNDS xy xz yz pp ss pp
-1 13 2
1 12 -1
2 12 1
ITEM: ATOMS id type xs ys zs ix iy iz
7 2 0.5 0.5 0.5 0 0 1
3 1 0 0 0 0 0 0
ITEM: TIMESTEP
200
ITEM: NUMBER OF ATOMS
0
ITEM: BOX BOUNDS abc origin pp pp pp
0 3 0 1
4 0 0 2
0 0 5 3
ITEM: ATOMS id type x y z
""",
    "labels.lmp": """LAMMPS data file via write_data, timestep = 70, units = real

3 atoms # a comment
2 atom types
1 bonds
1 bond types
-1 9 xlo xhi
0 10 ylo yhi
0 10 zlo zhi
2 0 0 xy xz yz

Atom Type Labels

1 Si
2 O

Masses

O 15.999
1 28.085

Pair Coeffs # lj/cut

1 0.1 3
2 0.1 3

Atoms

9 4 O -1.2 1 1 1 0 1 0
2 4 Si 2.4 2 2 2 0 0 0
5 6 2 -1.2 3 3 3 0 0 0

Velocities

5 0 0 5
9 0 0 9
2 0 0 2

Bonds

1 1 9 2
""",
    "wide.gro": """water t= 2.50000 step= 1250
    4
99999SOL     OW99998-10.12345-10.23456  0.34567 0.100000-0.200000 0.300000
99999SOL    HW199999  0.10000  0.20000  0.30000 0.000000 0.000000 0.000000
99999NA      NA    0  1.00000  1.00000  1.00000 0.000000 0.000000 0.000000
    0NA      NA    1  2.00000  2.00000  2.00000 0.000000 0.000000 0.000000
   3.0 4.0 5.0 0 0 1.0 0 0.5 1.5
""",
    "models.pdb": """HEADER    TEST
CRYST1   10.000   11.000   12.000  90.00  90.00 120.00 P 1           1
MODEL        1
ATOM  99999  CA  GLY A9999A      1.000   2.000   3.000  1.00  0.00
HETATMA0000 CA    CA AA000       4.000   5.000   6.000  1.00  0.00
HETATMA0001  CA  LIG B   1       7.000   8.000   9.000  1.00  0.00          CL
HETATMA0002 FE   LIG B   1    -100.000-200.000-300.000
ENDMDL
MODEL        2
ATOM  99999  CA  GLY A9999A      1.500   2.000   3.000  1.00  0.00
HETATMA0000 CA    CA AA000       4.000   5.000   6.000  1.00  0.00
HETATMA0001  CA  LIG B   1       7.000   8.000   9.000  1.00  0.00          CL
HETATMA0002 FE   LIG B   1    -100.000-200.000-300.000
ENDMDL
CONECT99999A0001
CONECTA0001A000299999
END
""",
    "bare.pdb": """CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1           1
ATOM  99999  O   HOH  9999       1.000   2.000   3.000
ATOM  186a0  O   HOH  2710       4.000   5.000   6.000
CONECT186a099999
END
ATOM      1  O   HOH     1       1.000   2.000   3.000
END
""",
    "boxed.mol2": """# a comment
@<TRIPOS>MOLECULE
two atoms
2
SMALL
NO_CHARGES
@<TRIPOS>ATOM
10 C1 0 0 0 C.ar
20 CA 1.4 0 0 ca
@<TRIPOS>FF_PBC
v1.0 1 -5 -6 -7 5 6 7 none 0 0 0 0
""",
    "replica.crd": """title
REMD         0        1      500  301.250
-100.000-200.000-300.000   1.000   2.000   3.000   4.000   5.000   6.000   7.000
   8.000   9.000  10.000  11.000  12.000
  31.000  31.000  31.000
""",
    "old.convel": """
0.0000 TIME
10 10 10
90 90 90


1
2
1.008
H
Coordinates of Component 1
0 0 0 1
0.74 0 0 0

H
Velocities of Component 1
1 2 3 1
4 5 6 0

0.5000 TIME
10 10 10
90 90 90


1
1
1.008
H
Coordinates of Component 1
0 0 1 0
""",
    "strict.con": """first line
{"con_spec_version":3,"units":{"length":"nm","energy":"kJ/mol"},"sections":["energies","forces"],\
"validate":true,"pbc":[true,true,false],"energy":-1.5,"neb_bead":2,"mine":{"a":[1,null,"é"]}}
1.1 1.2 1.3
80.0 95.5 101.25
  fifth line
sixth line
2
1 2
15.999 1.008
O
Coordinates of Component 1
0.07 0.14 0.29 5 1
H
Coordinates of Component 2
0.57 0.58 1.13 1 0
0.1 0.2 0.3 0 2

O
Energies of Component 1
-1.0 5 1
H
Energies of Component 2
-0.25 1 0
-0.25 0 2

O
Forces of Component 1
3.0 0.7 0.0 5 1
H
Forces of Component 2
-1.5 0.0 0.0 1 0
-1.5 0.0 0.0 0 2
""",
}
