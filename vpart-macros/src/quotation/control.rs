//! Blocks, statements and loops.

use super::calls::is_ascending;
use super::expressions::{cast, integer, is_number_type};
use super::native::Position;
use super::scope::Role;
use super::{Translated, Translator, Unsupported, apply, excerpt, unit, unsupported};
use crate::check::type_name;
use crate::tokens::{as_ident, mentions, peel};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{BinOp, Expr, Member, Pat, Stmt};

/// The operation of an assigning operator, or an empty name if the tree has none for it.
pub fn compound(operator: &BinOp) -> Option<&'static str> {
    Some(match operator {
        BinOp::AddAssign(_) => "Add",
        BinOp::SubAssign(_) => "Sub",
        BinOp::MulAssign(_) => "Mul",
        BinOp::DivAssign(_) => "Div",
        BinOp::RemAssign(_) => "Rem",
        BinOp::ShlAssign(_) => "Shl",
        BinOp::ShrAssign(_) => "Shr",
        BinOp::BitAndAssign(_) => "BitAnd",
        BinOp::BitOrAssign(_) => "BitOr",
        BinOp::BitXorAssign(_) => "",
        _ => return None,
    })
}

impl Translator<'_> {
    pub(super) fn control(&mut self, expr: &mut Expr, position: Position) -> Translated {
        // A branch or a block hands on its value, and with it the type that the context wants.
        let inner = if position == Position::Coerced { position } else { Position::Value };
        match expr {
            Expr::Block(block) if block.label.is_none() => {
                self.block(&mut block.block.stmts, inner)
            }
            Expr::If(branch) => self.branch(branch, inner),
            Expr::Match(choice) => self.choice(choice, inner),
            Expr::ForLoop(syn::ExprForLoop { pat, expr, body, .. }) => {
                let items = self.expression(expr, Position::Value)?;
                self.scoped(|this| {
                    let (pattern, body) = (this.pattern(pat)?, this.loop_body(&mut body.stmts)?);
                    Ok(quote!(__S::For(#pattern, &[#items, #body])))
                })
            }
            Expr::While(syn::ExprWhile { cond, body, .. }) => {
                let condition = self.expression(cond, Position::Value)?;
                let body = self.scoped(|this| this.block(&mut body.stmts, Position::Value))?;
                Ok(quote!(__S::While(&[#condition, #body])))
            }
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) if !self.forbids_return => {
                let value = self.expression(value, Position::Value)?;
                Ok(quote!(__S::Return(&#value)))
            }
            Expr::Assign(syn::ExprAssign { left, right, .. }) => {
                let value = self.expression(right, Position::Value)?;
                self.assignment(left, None, &value)
            }
            Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
                let name = compound(op).filter(|name| !name.is_empty());
                let name = name.ok_or_else(|| unsupported(op))?;
                let value = self.expression(right, Position::Value)?;
                self.assignment(left, Some(name), &value)
            }
            Expr::Macro(call) if is_one_of(&call.mac, &["panic", "unreachable", "todo"]) => {
                let text = excerpt(call);
                Ok(quote!(__S::Unsupported(#text)))
            }
            Expr::Let(_) => Err(unsupported(expr)),
            _ => self.native(expr, position),
        }
    }

    pub(super) fn block(&mut self, statements: &mut [Stmt], position: Position) -> Translated {
        self.scoped(|this| {
            let (mut trees, count) = (Vec::new(), statements.len());
            for (index, statement) in statements.iter_mut().enumerate() {
                match statement {
                    Stmt::Expr(value, None) if index + 1 == count && !is_for_each(value) => {
                        let value = this.expression(value, position)?;
                        return Ok(match trees.is_empty() {
                            true => value,
                            false => quote!(__S::Block(&[#(#trees,)* #value])),
                        });
                    }
                    _ => trees.extend(this.statement(statement)?),
                }
            }
            trees.push(unit());
            Ok(quote!(__S::Block(&[#(#trees),*])))
        })
    }

    /// Turns `if condition { continue; }` into a branch round the rest of the body.
    fn loop_body(&mut self, statements: &mut [Stmt]) -> Translated {
        let Some(at) = statements.iter_mut().position(|s| skip_condition(s).is_some()) else {
            return self.block(statements, Position::Value);
        };
        let mut trees = Vec::new();
        for statement in &mut statements[..at] {
            trees.extend(self.statement(statement)?);
        }
        let condition = self.values(skip_condition(&mut statements[at]))?;
        let (skip, rest) = (unit(), self.loop_body(&mut statements[at + 1..])?);
        Ok(quote!(__S::Block(&[#(#trees,)* __S::If(&[#(#condition)*, #skip, #rest])])))
    }

    fn statement(&mut self, statement: &mut Stmt) -> Result<Option<TokenStream>, Unsupported> {
        const CHECKS: [&str; 4] = ["assert", "assert_eq", "debug_assert", "debug_assert_eq"];
        match statement {
            Stmt::Local(binding) => self.binding(binding).map(Some),
            Stmt::Item(_) => Ok(None),
            Stmt::Macro(call) if is_one_of(&call.mac, &CHECKS) => {
                let mentioned = self.mentioned(call.mac.tokens.clone());
                let may_write = mentioned.iter().any(|(binding, _)| binding.is_mutable);
                if may_write { Err(unsupported(call)) } else { Ok(None) }
            }
            Stmt::Macro(call) => Err(unsupported(call)),
            Stmt::Expr(Expr::MethodCall(call), _) => self.effect(call).map(Some),
            // Only its effect can be the point of a call whose value is dropped.
            Stmt::Expr(call @ Expr::Call(_), _) => Err(unsupported(call)),
            Stmt::Expr(expr, _) => self.expression(expr, Position::Coerced).map(Some),
        }
    }

    fn binding(&mut self, binding: &mut syn::Local) -> Translated {
        let (name, declared) = match &binding.pat {
            Pat::Type(typed) => (&*typed.pat, Some(&*typed.ty)),
            other => (other, None),
        };
        let number_type = declared.and_then(type_name).filter(|name| is_number_type(name));
        let position = match name {
            _ if declared.is_some() && number_type.is_none() => Position::Coerced,
            Pat::Ident(name) if name.by_ref.is_none() => Position::Value,
            _ => Position::Unknown,
        };
        let value = match binding.init.as_mut() {
            None => unit(),
            Some(init) if init.diverge.is_some() => return Err(unsupported(&init.expr)),
            Some(init) => match (&mut *init.expr, &binding.pat) {
                (Expr::Closure(closure), Pat::Ident(name)) => {
                    let outer = self.survey.keeps_order;
                    self.survey.keeps_order &= self.survey.helpers_keep_order;
                    let (closure, slot) =
                        (self.closure(closure)?, self.scope.bind(name, Role::Helper));
                    self.survey.keeps_order = outer;
                    return Ok(quote!(__S::Let(__P::Bind(#slot), &#closure)));
                }
                (Expr::MethodCall(call), _)
                    if call.method == "collect" && mentions(&declared, &|name| name == "Vec") =>
                {
                    apply("Collect", &[self.expression(&mut call.receiver, Position::Unknown)?])
                }
                (Expr::MethodCall(call), _) if call.method == "into" && number_type.is_some() => {
                    self.expression(&mut call.receiver, Position::Unknown)?
                }
                (value, _) => self.expression(value, position)?,
            },
        };
        let value = match number_type.filter(|_| binding.init.is_some()) {
            Some(name) => cast(&value, name),
            None => value,
        };
        let pattern = self.pattern(&binding.pat)?;
        Ok(quote!(__S::Let(#pattern, &#value)))
    }

    /// A method that is called for its effect: `for_each`, or a sort.
    fn effect(&mut self, call: &mut syn::ExprMethodCall) -> Translated {
        let sorts = match (call.method.to_string().as_str(), call.args.first()) {
            ("sort" | "sort_unstable", None) => true,
            ("sort_by" | "sort_unstable_by", Some(comparator)) => is_ascending(comparator),
            _ => false,
        };
        match call.args.first_mut() {
            _ if sorts && as_ident(&call.receiver).is_some() => {
                let sorted =
                    apply("Sorted", &[self.expression(&mut call.receiver, Position::Unknown)?]);
                self.assignment(&mut call.receiver, None, &sorted)
            }
            Some(Expr::Closure(closure))
                if call.method == "for_each" && closure.inputs.len() == 1 =>
            {
                self.vet_capture(closure)?;
                let items = self.expression(&mut call.receiver, Position::Unknown)?;
                let outer = std::mem::replace(&mut self.forbids_return, true);
                let tree = self.scoped(|this| {
                    let pattern = this.pattern(&closure.inputs[0])?;
                    let body = this.expression(&mut closure.body, Position::Value)?;
                    Ok(quote!(__S::For(#pattern, &[#items, #body])))
                });
                self.forbids_return = outer;
                tree
            }
            _ => Err(unsupported(call)),
        }
    }

    fn assignment(
        &mut self,
        place: &mut Expr,
        operation: Option<&str>,
        value: &TokenStream,
    ) -> Translated {
        let mut indices = Vec::new();
        let slot = self.place(place, &mut indices)?;
        let operation = operation.map_or(quote!(__vpart::None), |name| {
            let name = Ident::new(name, Span::call_site());
            quote!(__vpart::Some(__O::#name))
        });
        Ok(quote! {
            __S::Assign { slot: #slot, indices: &[#(#indices),*], operation: #operation, value: &#value }
        })
    }

    fn place(
        &mut self,
        place: &mut Expr,
        indices: &mut Vec<TokenStream>,
    ) -> Result<usize, Unsupported> {
        let (slot, index) = match place {
            Expr::Index(access) => (
                self.place(&mut access.expr, indices)?,
                self.expression(&mut access.index, Position::Value)?,
            ),
            Expr::Field(syn::ExprField { base, member: Member::Unnamed(index), .. }) => {
                (self.place(base, indices)?, integer(index.index.into()))
            }
            _ => {
                let binding = as_ident(place).and_then(|name| self.resolve(name));
                let is_own = |slot: usize, role| slot >= self.closure_start && role != Role::Native;
                let binding = binding.filter(|binding| is_own(binding.slot, binding.role));
                return binding.map(|binding| binding.slot).ok_or_else(|| unsupported(place));
            }
        };
        indices.push(index);
        Ok(slot)
    }
}

fn skip_condition(statement: &mut Stmt) -> Option<&mut Expr> {
    let Stmt::Expr(Expr::If(branch), _) = statement else { return None };
    let skips = branch.then_branch.to_token_stream().to_string().replace([' ', ';', '\n'], "")
        == "{continue}";
    (skips && branch.else_branch.is_none()).then_some(&mut *branch.cond)
}

fn is_for_each(expr: &Expr) -> bool {
    matches!(peel(expr), Expr::MethodCall(call) if call.method == "for_each")
}

fn is_one_of(call: &syn::Macro, names: &[&str]) -> bool {
    names.iter().any(|name| call.path.is_ident(name))
}
