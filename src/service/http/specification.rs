//! What the OpenAPI document says beside the routes.

use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{self, Components, Ref, RefOr, Schema};
use utoipa::{OpenApi, ToSchema};

use crate::WhatIf;
use crate::question::shared_schemas;
use crate::service::problem::{Problem, Refusal};

#[derive(OpenApi)]
#[openapi(
    info(
        title = "Lacuna",
        description = "Exact answers to \"what if these nodes fail?\", decoded from short node labels.\n\n\
            A node id is a string; a JSON integer stands for its decimal text. A label or header is base64url \
            without padding. An unknown field or parameter is an error. No question changes the answer to another.",
    ),
    tags(
        (name = "graphs", description = "Upload networks, with their adjacency, connectivity and distance labelings"),
        (name = "labelings", description = "Build labelings, and fetch their labels"),
        (name = "relations", description = "Store tables of tuples for formulas"),
        (name = "scenarios", description = "Store failures that hold for many questions"),
        (name = "questions", description = "Ask by node id"),
        (name = "analysis", description = "Ask about a whole stored graph"),
        (name = "picture", description = "What the page draws and searches"),
        (name = "decode", description = "Ask by label, with no store and no graph"),
        (name = "operator", description = "Watch the server, and back it up"),
    ),
    components(schemas(Problem, WhatIf), responses(Refusal)),
)]
pub(super) struct Api;

/// A file, as it is.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it only describes a body in the OpenAPI document")]
pub(super) struct Binary(Vec<u8>);

/// Adds to `document` what holds for every route: it may be refused, and it may need a key.
pub(super) fn complete(mut document: openapi::OpenApi) -> openapi::OpenApi {
    for item in document.paths.paths.values_mut() {
        for operation in
            [&mut item.get, &mut item.put, &mut item.post, &mut item.patch, &mut item.delete].into_iter().flatten()
        {
            for statuses in ["4XX", "5XX"] {
                operation.responses.responses.insert(statuses.into(), Ref::from_response_name("Refusal").into());
            }
        }
    }
    document.components.get_or_insert_default().schemas.extend(shared_schemas());
    add_what_if(document.components.get_or_insert_default());
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    document.components.get_or_insert_default().add_security_scheme("key", bearer);
    document.security = Some(vec![SecurityRequirement::default(), SecurityRequirement::new("key", [""; 0])]);
    document
}

/// Gives each question and the batch the fields of [`WhatIf`], as [`Asked`](crate::json::Asked) reads them.
fn add_what_if(components: &mut Components) {
    let Some(RefOr::T(Schema::Object(what_if))) = components.schemas.remove("WhatIf") else { return };
    for (_, schema) in components.schemas.iter_mut().filter(|(name, _)| name.ends_with("Question") || *name == "Batch")
    {
        if let RefOr::T(Schema::Object(question)) = schema {
            question.properties.extend(what_if.properties.clone());
        }
    }
}
