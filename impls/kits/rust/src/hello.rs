//! The answer to hello, and whether a description is whole enough to give one.

use crate::Type;
use serde_json::{json, Value};

impl<S> Type<S> {
    pub(crate) fn hello(&self) -> Result<Value, String> {
        self.validate()?;
        let mut hello = self.claims.clone();
        hello["protocol"] = json!(1);
        hello["style"] =
            json!(match (self.merge.is_some() || self.import.is_some(), self.deliver.is_some()) {
                (true, true) => "delta",
                (true, false) => "state",
                (false, true) => "op",
                (false, false) => return Err("the type needs merge, import or deliver".into()),
            });
        let dumps = self.identity().is_some();
        if dumps && self.dump.is_none() {
            hello["dumped_by"] = json!("export");
        }
        let abilities = [
            ("batch", true),
            ("clone", self.clone.is_some()),
            ("dump", dumps),
            ("show", dumps || self.show.is_some()),
            ("export", self.export.is_some()),
            ("flush", self.flush.is_some()),
            ("join", self.join.is_some()),
            ("restart", self.restart.is_some()),
        ];
        hello["can"] = abilities.iter().filter(|(_, can)| *can).map(|(name, _)| *name).collect();
        if let Value::Object(fields) = &mut hello {
            fields.retain(|_, value| !value.is_null());
        }
        Ok(hello)
    }

    fn validate(&self) -> Result<(), String> {
        let merges = self.merge.is_some() || self.import.is_some();
        let rules = [
            (self.update.is_some(), "the type needs update"),
            (self.read.is_some(), "the type needs read, or value if it is no set"),
            (self.export.is_some() == self.import.is_some(), "export and import need each other"),
            (
                self.merge.is_none() || self.import.is_none(),
                "merge is never called if there is import, so give one of them",
            ),
            (self.flush.is_none() || self.deliver.is_some(), "flush needs deliver"),
            (
                self.join.is_none() || self.deliver.is_some() && merges,
                "join needs deliver, and merge or import",
            ),
        ];
        if let Some((_, broken)) = rules.iter().find(|(holds, _)| !holds) {
            return Err(broken.to_string());
        }
        let sender = if self.flush.is_some() { "flush" } else { "update" };
        let find = |function| self.carried.iter().find(|carried| carried.by == function);
        for (giver, taker) in [(sender, "deliver"), (sender, "join"), ("export", "import")] {
            if let Some((given, taken)) =
                find(giver).zip(find(taker)).filter(|(given, taken)| given.id != taken.id)
            {
                return Err(format!("{giver} gives {}, but {taker} takes {}", given.name, taken.name));
            }
        }
        Ok(())
    }
}
