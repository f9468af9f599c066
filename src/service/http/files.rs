//! Reads an upload: one file as the body, or a form with the files of the links and the nodes.

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Request};
use axum::http::header;
use utoipa::ToSchema;

use super::extract::incoming;
use super::guard::Limiter;
use crate::error::Error;

#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the form in the OpenAPI document")]
pub(super) struct Parts {
    /// The graph's file.
    #[schema(format = Binary)]
    links: String,
    /// A table of nodes with their attributes, or DIMACS coordinates.
    #[schema(format = Binary, nullable = false)]
    nodes: Option<String>,
}

pub(super) struct Files {
    pub links: Bytes,
    pub nodes: Option<Bytes>,
}

impl Files {
    pub async fn read(request: Request, limiter: &Limiter) -> Result<Self, Error> {
        let kind = request.headers().get(header::CONTENT_TYPE).cloned();
        let (body, held) = incoming(request, limiter);
        let body = body.whole(limiter.limits.max_upload, "max_upload", &held).await?;
        let Some(kind) = kind.filter(|kind| kind.as_bytes().to_ascii_lowercase().starts_with(b"multipart/")) else {
            return Ok(Self { links: body.into(), nodes: None });
        };
        let mut request = Request::new(body.into());
        request.headers_mut().insert(header::CONTENT_TYPE, kind);
        DefaultBodyLimit::disable().apply(&mut request);
        let mut form = Multipart::from_request(request, &()).await.map_err(Error::bad_request)?;
        let (mut links, mut nodes) = (None, None);
        while let Some(part) = form.next_field().await.map_err(refusal)? {
            let name = part.name().unwrap_or_default().to_owned();
            let place = match name.as_str() {
                "links" => &mut links,
                "nodes" => &mut nodes,
                _ => {
                    return Err(Error::bad_request(format!(
                        "the form has a part `{name:.40}`, but takes only `links` and `nodes`"
                    )));
                }
            };
            if place.replace(part.bytes().await.map_err(refusal)?).is_some() {
                return Err(Error::bad_request(format!("the form has the part `{name}` twice")));
            }
        }
        Ok(Self { links: links.ok_or_else(|| Error::bad_request("the form lacks the part `links`"))?, nodes })
    }
}

fn refusal(error: MultipartError) -> Error {
    Error::bad_request(format!("the form is broken: {}", error.body_text()))
}
