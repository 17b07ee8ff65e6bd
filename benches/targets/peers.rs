//! How the other programs that treewall is measured against are called.
//!
//! Each script times itself and prints the seconds, which leaves out its interpreter's start and
//! end.

/// The arguments with which `python3` reads `a.nwk` with TreeSwift.
pub const TREESWIFT_READ: &str = "-c 'import os, time, treeswift; start = time.time(); \
    tree = treeswift.read_tree_newick(\"a.nwk\"); print(time.time() - start, flush=True); os._exit(0)'";

/// The arguments with which `python3` reads `a.nwk` with ETE 4.
pub const ETE_READ: &str = "-c 'import os, time, ete4; start = time.time(); \
    tree = ete4.Tree(open(\"a.nwk\"), parser=1); print(time.time() - start, flush=True); os._exit(0)'";

/// The arguments with which `Rscript` finds the Robinson-Foulds distance between `a.nwk` and
/// `b.nwk`, over their shared leaves.
pub const PHANGORN_DISTANCE: &str = "-e 'suppressMessages(library(phangorn)); start <- Sys.time(); \
    a <- read.tree(\"a.nwk\"); b <- read.tree(\"b.nwk\"); both <- intersect(a$tip.label, b$tip.label); \
    rf <- suppressMessages(RF.dist(keep.tip(a, both), keep.tip(b, both))); \
    cat(as.numeric(Sys.time() - start, units = \"secs\"))'";

/// The arguments with which `Rscript` finds the consensus of `a.nex`. It prints two times: for
/// reading, and for the consensus.
pub const APE_CONSENSUS: &str = "-e 'library(ape); a <- system.time(t <- read.nexus(\"a.nex\"))[[3]]; \
    b <- system.time(consensus(t, p = 0.5, rooted = TRUE))[[3]]; cat(a, b)'";

/// The arguments with which `java` draws `a.nwk` with FigTree. This one does not time itself.
pub const FIGTREE_RENDER: &str = "-Xmx16g -Djava.awt.headless=true -jar /usr/share/java/figtree.jar \
    -graphic PNG -width 3840 -height 2400 a.nwk theirs.png";
