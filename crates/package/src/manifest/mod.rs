//! Declares the proxy activity in an app's manifest.

mod filters;
mod proto;

use droidlink_apk::xml::{Document, Element, Node};
use droidlink_apk::{App, Value};
use droidlink_model::BaseUrl;
use droidlink_record::Table;

pub(crate) use filters::decoded_path;
pub(crate) use proto::{in_proto, optional_activities};

use crate::{Error, Result};

/// The activity that receives a linked app's URLs.
pub const PROXY_ACTIVITY: &str = "org.droidlink.controller.ProxyActivity";
/// Meta-data of the proxy: the digest by which a later run finds our DEX file, to replace it.
const CONTROLLER_DIGEST: &str = "org.droidlink.controller";
/// `@android:style/Theme.Translucent.NoTitleBar`
const TRANSLUCENT: u32 = 0x0103_0010;
/// Every change up to `density`, so that turning the phone does not restart a fetch.
const HANDLED_CHANGES: u32 = 0x1fff;

/// The proxy's declaration.
pub(crate) fn proxy(
    app: &App,
    table: &Table,
    base_url: Option<&BaseUrl>,
    controller_digest: &str,
) -> Result<Element> {
    let manifest = app.manifest();
    let Some(launcher) = manifest.launcher() else {
        let reason = "it has no launcher activity, which is where every link starts";
        return Err(Error::unlinkable(app.source(), reason));
    };
    let application = app.manifest_xml().root.children_named("application").next();
    if application.is_none_or(|it| it.android("hasCode") == Some(&Value::Bool(false))) {
        let reason =
            "its base has android:hasCode=\"false\", so Android would not load the controller";
        return Err(Error::unlinkable(app.source(), reason));
    }

    let mut proxy = Element::new("activity")
        .with("name", text(PROXY_ACTIVITY))
        .with("exported", Value::Bool(true))
        .with("theme", Value::Reference(TRANSLUCENT))
        .with("configChanges", Value::Hex(HANDLED_CHANGES))
        // In the app's own task, Android could take a repeated link for one that is still open.
        .with("taskAffinity", text(""))
        .with("excludeFromRecents", Value::Bool(true));
    // The controller can only watch activities of its own process.
    if let Some(process) = manifest.component(launcher.class()).and_then(|it| it.process.as_ref()) {
        proxy = proxy.with("process", text(process));
    }
    // The prefix keeps tools from reading a digest of decimal digits as a number.
    let digest = Element::new("meta-data")
        .with("name", text(CONTROLLER_DIGEST))
        .with("value", text(&format!("sha256:{controller_digest}")));
    Ok(proxy.containing([digest]).containing(filters::for_table(manifest, table, base_url)))
}

/// The digest of the controller in an app that is linked already.
pub(crate) fn earlier_controller(app: &App) -> Option<&str> {
    let digest = app.manifest().component(PROXY_ACTIVITY)?.meta_data.get(CONTROLLER_DIGEST);
    Some(digest.and_then(Value::as_str).unwrap_or_default().trim_start_matches("sha256:"))
}

/// An APK's manifest with `proxy` in place of any earlier one.
pub(crate) fn in_binary(original: &Document, proxy: &Element) -> Vec<u8> {
    let name = proxy.android("name");
    let mut document = original.clone();
    if let Some(Element { nodes, .. }) = document.root.child_mut("application") {
        nodes.retain(|node| !matches!(node, Node::Element(other) if other.android("name") == name));
        // Last, since Android gives a verified link to the last activity that takes it.
        nodes.push(Node::Element(proxy.clone()));
    }
    document.to_bytes()
}

fn text(text: &str) -> Value {
    Value::String(text.to_owned())
}
