@0xb3fd812e2c182e72;
# Percolith's service. Lengths are in Å, indices count from 0, and tables are stored row by row.

interface Percolith {
  version @0 () -> (library :Text, conSpec :UInt32, formats :List(Text));

  parse @1 (source :Source) -> (frames :List(Frame), warnings :List(Text));

  write @2 (frames :List(Frame), format :Text, precision :Int32 = -1)
      -> (data :Data, warnings :List(Text));
  # `precision` is the number of decimals; by default numbers read back to the same bits.

  findClusters @3 (source :Source, rule :Text) -> (clusters :List(Clusters), warnings :List(Text));
  # `rule` is a JSON object with the fields of Python's ClusteringSettings. The result has an entry
  # for each frame and connectivity.

  analyze @4 (source :Source, plan :Text, tables :List(Text))
      -> (tables :List(Table), warnings :List(Text));
  # `plan` is a JSON object, whose fields docs/plans.md lists. Its `frames` choose among those of the
  # source. `tables` are the names of those that are wanted; by default all.

  catalog @5 () -> (tables :List(Table));
  # What a plan may hold: the tables "analyses", "options", "outputs" and "rules".
}

struct Table {
  # Named columns of one length.

  name @0 :Text;
  columns @1 :List(Column);

  struct Column {
    name @0 :Text;

    union {
      floats @1 :List(Float64);  # NaN where there is no value
      integers @2 :List(Int64);
      texts @3 :List(Text);
    }
  }
}

struct Source {
  data @0 :Data;            # The content of a file, compressed or not.
  format @1 :Text;          # By default the content decides.
  frames @2 :List(UInt32);  # The frames that are wanted; by default all.
  typeMap @3 :List(Rename);
  strict @4 :Bool;          # Whether a last frame that is cut off is an error.
  atomStyle @5 :Text;       # That of a LAMMPS data file.

  struct Rename {
    old @0 :Text;
    new @1 :Text;
  }
}

struct Frame {
  # N atoms. A list that the frame lacks is empty.

  symbols @0 :List(Text);        # N
  positions @1 :List(Float64);   # N × 3
  lattice @2 :List(Float64);     # 3 × 3, with the cell vectors as rows
  origin @3 :List(Float64);      # 3; by default zeros
  pbc @4 :List(Bool);            # 3, if declared; by default a lattice is periodic
  velocities @5 :List(Float64);  # N × 3
  forces @6 :List(Float64);      # N × 3
  masses @7 :List(Float64);      # N
  atomIds @8 :List(Int64);       # N
  fixed @9 :List(Bool);          # N × 3
  attributes @10 :List(Attribute);
  metadata @11 :Text;            # A JSON object

  timestep :union {
    none @12 :Void;
    step @13 :Int64;
  }

  struct Attribute {
    name @0 :Text;
    width @1 :UInt32 = 1;  # The number of values for each atom; 1 for texts.

    union {
      floats @2 :List(Float64);
      integers @3 :List(Int64);
      flags @4 :List(Bool);
      texts @5 :List(Text);
    }
  }
}

struct Clusters {
  # The K clusters of one connectivity in one frame, largest first.

  frame @0 :UInt32;
  label @1 :Text;
  labels @2 :List(Int32);           # The cluster of each atom; -1 outside every cluster.
  sizes @3 :List(UInt32);           # K
  dimensions @4 :List(UInt8);       # K
  gyrationRadii @5 :List(Float64);  # K
  centers @6 :List(Float64);        # K × 3
  observables @7 :List(Observable);

  struct Observable {
    name @0 :Text;
    value @1 :Float64;
  }
}
