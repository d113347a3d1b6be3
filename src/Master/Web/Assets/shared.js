"use strict";

const byId = id => document.getElementById(id);

// Text from users only ever becomes a text node.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Requests refuse an address that holds a password, which the page's own may.
const address = path => location.origin + location.pathname.replace(/[^/]*$/, "") + path;

// With a body it is a POST. Only XMLHttpRequest tells how much has been sent.
function call(path, body, sent = () => {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(body === undefined ? "GET" : "POST", address(path));
    if (body !== undefined) request.setRequestHeader("X-Medreg", "1");
    request.upload.onprogress = event => sent(event.loaded / event.total);
    request.onerror = () => reject(new Error("the connection to the master was lost"));
    request.onload = () => {
      if (request.status === 200) resolve(JSON.parse(request.responseText));
      else reject(new Error(request.responseText || `status ${request.status}`));
    };
    request.send(body);
  });
}
