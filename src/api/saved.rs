//! `verify` and `export`: what can be done with a result.

use crate::base::error::{Error, Result, nearest};
use crate::network::export::{Export, ExportFormat};
use crate::network::plan::ChangePlan;
use crate::optimize::ospf::migration;
use crate::proof::verify::{Verification, verify};
use crate::proof::vipr;
use crate::result::design::Design;
use crate::result::front::Front;
use crate::result::learned::Learned;
use crate::result::saved::{Command, Saved};
use crate::result::solution::Solution;
use crate::result::table::{Table, groups};
use crate::sketch::Sketch;

impl Saved {
    /// Checks the result's claims in exact arithmetic, with no solver.
    pub fn verify(&self) -> Verification {
        verify(self)
    }

    /// The result as one HTML page that needs no other file.
    pub fn report(&self) -> Result<String> {
        let sketch = self.sketch.clone();
        match self.command {
            Command::Solve => Ok(Solution { sketch, record: self.source.json()? }.report()),
            Command::Learn => Ok(Learned { sketch, record: self.source.json()? }.report()),
            Command::Front => Ok(Front { sketch, record: self.source.json()? }.report()),
            Command::Prove => Err(self.source.error("is a proof, which has no page")),
        }
    }

    /// The certificate of a solution's bound or infeasibility, in the format of VIPR's checker.
    pub fn to_vipr(&self) -> Result<String> {
        if self.command != Command::Solve {
            return Err(self.source.error("is not the result of solving, so it has no certificate for VIPR"));
        }
        if let Some(failure) = self.verify().failure {
            return Err(Error::refused(format!("the result does not verify: {failure}")));
        }
        vipr::write(&self.sketch, &self.source.json()?)
    }
}

impl Sketch {
    /// The hole, metric or `show` called `name` in `design`.
    pub fn table(&self, design: &Design, name: &str) -> Result<Table> {
        let design = Design::new(&self.problem, &self.replay(design)?);
        let found = groups(&self.problem, &design).find(|(group, _)| group.name == name);
        let (group, values) = found.ok_or_else(|| {
            Error::input(format!(
                "there is no table {name:?}; the tables are {}",
                self.table_names().join(", ")
            ))
        })?;
        Ok(Table::new(&self.problem, group, values))
    }

    /// The names that [`Self::table`] takes.
    pub fn table_names(&self) -> Vec<&str> {
        let problem = &self.problem;
        let groups = problem.hole_groups.iter().chain(&problem.metric_groups).chain(&problem.shown.groups);
        groups.map(|group| group.name.as_str()).collect()
    }

    /// Each link's weight in `design`, for a sketch that uses `ecmp`.
    pub fn weights(&self, design: &Design) -> Result<Vec<u64>> {
        let weights = self.problem.weights(self.replay(design)?.holes());
        weights.ok_or_else(|| {
            Error::input("there are no link weights, because the sketch does not use `ecmp`").about("table")
        })
    }

    /// The link weights of `design` as text, for every router or for the one named.
    pub fn export(&self, design: &Design, format: ExportFormat, router: Option<&str>) -> Result<String> {
        let network = &self.problem.network;
        let weights = self.weights(design)?;
        let names = network.node_names();
        let find = |name: &str| {
            let unknown = || Error::input(format!("unknown router {name:?}{}", nearest(name, names.clone())));
            names.iter().position(|known| *known == name).ok_or_else(unknown)
        };
        let export = Export { network, weights: &weights };
        let text = export.write(format, router.map(find).transpose()?)?;
        export.warn(format);
        Ok(text)
    }

    /// The changes from the network's weights to those of `design`, in an order that keeps the peak utilization down
    /// and the sketch's assertions true, where one is found.
    pub fn plan(&self, design: &Design, format: ExportFormat) -> Result<ChangePlan> {
        let export = Export { network: &self.problem.network, weights: &self.weights(design)? };
        let holes = self.replay(design)?.holes().to_vec();
        let plan =
            ChangePlan::new(&export, format, || migration::plan(&self.problem, &holes, export.weights))?;
        export.warn(format);
        Ok(plan)
    }
}
