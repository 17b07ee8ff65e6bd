use super::*;
use crate::store::Aliases;

/// Each node as `parent>name`, with `/id/rank` and its synonyms where it has them.
fn taxa(twt: &Twt) -> String {
    let tree = &twt.trees[0];
    let taxon = |id| {
        let (parent, own) = (
            tree.parent(id).map_or("", |parent| tree.name(parent)),
            [tree.name(id), tree.taxon_id(id), tree.rank(id)],
        );
        let others = [(Aliases::Synonyms, '='), (Aliases::FormerIds, '~')].map(|(kind, sign)| {
            tree.aliases(id, kind)
                .map(|alias| format!("{sign}{alias}"))
                .collect::<String>()
        });
        format!(
            "{parent}>{}{}",
            own.join("/").trim_end_matches('/'),
            others.concat()
        )
    };
    tree.ids().map(taxon).collect::<Vec<_>>().join(" ")
}

const PLAIN: &str = ">Homo/1/genus Homo>H. sapiens/7/species Homo>12/x";

#[test]
fn a_table_of_parents_however_it_was_saved() {
    for text in [
        "id,parent,name,rank\n7,1,H. sapiens,species\n1,,Homo,genus\nx,1,12\n",
        "Our list, v2;;;\r\n\r\n Tax ID ;PARENT_ID;Scientific name;Rank;;\r\n;;;\r\n7;1;\"H. sapiens\";Species\r\n\
         1;0;Homo;genus\r\nx;1;12;;;\r\n",
        "# made by hand\n#id\tparent\tname\trank\n7\t1\tH. sapiens\tspecies\n1\t1\tHomo\tgenus\nx\t1\t12\t",
        "sep=|\nid|parent|name|rank\n7|1|H. sapiens|species\n1|NA|Homo|genus\nx|1|12\n",
    ] {
        assert_eq!(
            (taxa(&read(text)), read(text).about.warnings),
            (PLAIN.into(), vec![]),
            "{text}"
        );
    }
    let given = |text: &str, columns: &str| {
        from_bytes(text.as_bytes(), "f", &columns.parse().unwrap()).map(|twt| taxa(&twt))
    };
    assert_eq!(
        given("Oben,Nr\n,1\n1,2\n", "id=nr,parent=1").unwrap(),
        ">1/1 1>2/2"
    );
    assert_eq!(
        given("1,\n2,1\n", "id=1,parent=2,header=none").unwrap(),
        ">1/1 1>2/2"
    );
    assert_eq!(
        given("Art,Stamm\nb,a\n", "ranks=Stamm+Art").unwrap(),
        ">a//stamm a>b//art"
    );
    assert!(
        given("Oben,Nr\n,1\n", "id=Nx,parent=1")
            .unwrap_err()
            .to_string()
            .contains("no column \"Nx\"")
    );
    assert_eq!(
        shown("name;parent;length;host\na;;;\nb;a;1,5;bat\n"),
        "(b[&host=bat]:1.5)a;"
    );
}

#[test]
fn doubtful_rows_are_counted_and_a_cycle_is_named() {
    let orphaned = "id,parent\n1,\n2,9\n3,8\n";
    warned(
        orphaned,
        "2 taxa are put under \"(orphans)\", having a parent with no row (first on line 3)",
    );
    assert_eq!(
        taxa(&read(orphaned)),
        ">(root) (root)>1/1 (root)>(orphans) (orphans)>2/2 (orphans)>3/3"
    );
    warned(
        "id,parent\n1,\n2,1\n2,1\n",
        "1 row is left out, having an earlier row's id (first on line 4)",
    );
    refused("id,parent\n1,\n5,2\n2,3\n3,2\n", "cycle");
    refused(
        "id,parent,name\n1,,\"a\n2,1,b\n",
        "f:2: a quote is never closed",
    );
    refused(
        "id,parent,name\n1,,a\n2,1,b\n3,1,c, 1758\n",
        "f:4: this row has 4 cells",
    );
    refused("host,mass\na,1\n", "--metadata");
}

#[test]
fn lineages_and_columns_of_ranks() {
    let lineages = "G1\td__B;p__X;c__X;s__\nG2\td__B; p__X\n";
    assert_eq!(
        taxa(&read(lineages)),
        ">d__B//domain d__B>p__X//phylum p__X>c__X//class c__X>G1/G1 p__X>G2/G2"
    );
    let ranks =
        "Genus,Family,Species\nPoa,Poaceae,Poa annua\n,Poaceae,odd\nPoa,Poaceae,Poa annua\n";
    assert_eq!(
        taxa(&read(ranks)),
        ">Poaceae//family Poaceae>Poa//genus Poa>Poa annua//species Poaceae>odd//species"
    );
}

#[test]
fn an_ncbi_dump_in_an_archive_or_a_folder() {
    let dump = |rows: &[&str]| {
        rows.iter()
            .map(|row| row.replace(',', "\t|\t") + "\t|\n")
            .collect::<String>()
    };
    let files = [
        ("nodes.dmp", dump(&["7,1,species", "1,1,no rank"])),
        (
            "names.dmp",
            dump(&[
                "1,root,,scientific name",
                "7,Old,,synonym",
                "7,\"Ca.\" New,,scientific name",
                "7,L. 1758,,authority",
            ]),
        ),
        ("merged.dmp", dump(&["3,7"])),
    ];
    let (mut tar, folder) = (tar::Builder::new(Vec::new()), tempfile::tempdir().unwrap());
    for (name, text) in &files {
        std::fs::write(folder.path().join(name), text).unwrap();
        tar.append_path_with_name(folder.path().join(name), name)
            .unwrap();
    }
    let opened = |name| {
        crate::formats::Dataset::open(
            &folder.path().join(name),
            &Default::default(),
            &Default::default(),
        )
        .unwrap()
        .twt
    };
    for twt in [
        read(gzipped(&tar.into_inner().unwrap())),
        opened(""),
        opened("nodes.dmp"),
    ] {
        assert_eq!(
            taxa(&twt),
            ">root/1/no rank root>\"Ca.\" New/7/species=Old~3"
        );
    }
}

#[test]
fn darwin_core_coldp_and_open_tree() {
    let terms = [
        "parentNameUsageID",
        "acceptedNameUsageID",
        "scientificName",
        "scientificNameAuthorship",
        "taxonRank",
    ];
    let fields: String = (1..)
        .zip(terms)
        .map(|(at, term)| format!("<field index='{at}' term='dwc/{term}'/>"))
        .collect();
    let meta = format!(
        "<archive><core fieldsTerminatedBy='\\t' fieldsEnclosedBy=''><files><location>../t.txt</location></files>\
         <id index='0'/>{fields}</core></archive>"
    );
    let usages = "col:ID\tcol:parentID\tcol:status\tcol:rank\tcol:scientificName\n1\t\taccepted\tgenus\tPoa\n\
        2\t1\taccepted\tspecies\tPoa x\n3\t2\tambiguous synonym\tspecies\tAira x\n";
    let ott = |text: &str| text.replace(',', "\t|\t").replace('\n', "\t|\t\n");
    for files in [
        &[
            ("meta.xml", &*meta),
            (
                "t.txt",
                "1\t\t1\tPoa L.\tL.\tgenus\n3\t1\t2\tAira x\t\tspecies\n2\t1\t\tPoa x\t\tspecies\n",
            ),
        ][..],
        &[("metadata.yaml", ""), ("NameUsage.tsv", usages)],
        &[
            (
                "Name.csv",
                "ID,scientificName,rank\na,Poa,genus\nb,Poa x,species\nc,Aira x,species\n",
            ),
            ("Taxon.csv", "ID,nameID,parentID\n1,a,\n2,b,1\n"),
            ("Synonym.csv", "taxonID,nameID\n2,c\n"),
        ],
        &[
            (
                "ott/taxonomy.tsv",
                &ott("uid,parent_uid,name,rank\n1,,Poa,genus\n2,1,Poa x,species\n"),
            ),
            ("ott/synonyms.tsv", &ott("name,uid\nAira x,2\n")),
        ],
    ] {
        assert_eq!(
            taxa(&read(zipped(files))),
            ">Poa/1/genus Poa>Poa x/2/species=Aira x",
            "{}",
            files[0].0
        );
    }
}

#[test]
fn a_plain_table_keeps_its_columns_whatever_their_titles() {
    assert_eq!(
        taxa(&read("id,parent,name,accepted\n1,NA,a,NA\n2,1,b,NA\n")),
        ">a/1 a>b/2"
    );
    assert_eq!(
        shown("id,name,parent_name\n1,a,\n2,b,a\n"),
        "(b[&id=2])a[&id=1];"
    );
    assert_eq!(
        shown("name,parent,order\na,,1\nb,a,2\n"),
        "(b[&order=2])a[&order=1];"
    );
    assert!(
        shown("id,parent_id,scientific_name,status,habitat\n1,,a,ok,sea\n2,1,b,ok,\n")
            .contains("habitat=sea")
    );
    refused("id,parent,name\n", "a header, and no rows");
}
