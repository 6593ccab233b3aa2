//! Computing terms, and matching values against them. A *register* is a numbered slot that holds a
//! variable's value during a join.

use crate::datalog::{Constant, Constants, Operator, Term, Value, Variable};

/// A term whose variables all have values. `C` is how the engine holds a constant.
#[derive(Clone, Debug, Hash)]
pub(in crate::engine) enum Expression<C = Value> {
    Register(usize),
    Constant(C),
    Offset(usize, i32),
    Arithmetic(Box<(Self, Operator, Self)>),
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Undefined {
    /// Arithmetic on text. The literal simply does not hold.
    NotInteger,
    Overflow,
}

impl<C> Expression<C> {
    /// The term, given the register of each variable and the engine's form of each constant.
    pub(in crate::engine) fn of(
        term: &Term,
        register: &impl Fn(Variable) -> usize,
        constant: &impl Fn(Value) -> C,
    ) -> Self {
        let of = |part| Self::of(part, register, constant);
        match term {
            Term::Variable(variable) => Self::Register(register(*variable)),
            Term::Constant(value) => Self::Constant(constant(*value)),
            Term::Offset(variable, offset) => Self::Offset(register(*variable), *offset),
            Term::Arithmetic(it) => Self::Arithmetic(Box::new((of(&it.0), it.1, of(&it.2)))),
            Term::Wildcard => unreachable!("a safe clause never needs the value of `_`"),
        }
    }
}

impl Expression {
    #[inline]
    pub(super) fn value(
        &self,
        registers: &[Value],
        constants: &mut Constants,
    ) -> Result<Value, Undefined> {
        match self {
            Expression::Register(register) => Ok(registers[*register]),
            Expression::Constant(value) => Ok(*value),
            _ => Ok(constants.intern(Constant::Integer(self.integer(registers, constants)?))),
        }
    }

    fn integer(&self, registers: &[Value], constants: &Constants) -> Result<i64, Undefined> {
        let integer = |value| constants.integer(value).ok_or(Undefined::NotInteger);
        let (left, operator, right) = match self {
            Expression::Register(register) => return integer(registers[*register]),
            Expression::Constant(value) => return integer(*value),
            Expression::Offset(register, offset) => {
                (integer(registers[*register])?, Operator::Add, i64::from(*offset))
            }
            Expression::Arithmetic(parts) => {
                let left = parts.0.integer(registers, constants)?;
                (left, parts.1, parts.2.integer(registers, constants)?)
            }
        };
        operator.apply(left, right).ok_or(Undefined::Overflow)
    }
}

/// What to do with a value that meets a term.
#[derive(Clone, Debug)]
pub(super) enum Matcher {
    Bind(usize),
    /// Binds the register to the value less the offset.
    BindOffset(usize, i32),
    Equal(Expression),
}

impl Matcher {
    #[inline]
    pub(super) fn matches(
        &self,
        value: Value,
        registers: &mut [Value],
        constants: &mut Constants,
    ) -> Result<bool, Undefined> {
        match self {
            Matcher::Bind(register) => registers[*register] = value,
            Matcher::BindOffset(register, offset) => {
                let integer =
                    constants.integer(value).and_then(|n| n.checked_sub((*offset).into()));
                let Some(integer) = integer else { return Ok(false) };
                registers[*register] = constants.intern(Constant::Integer(integer));
            }
            Matcher::Equal(expected) => return Ok(expected.value(registers, constants)? == value),
        }
        Ok(true)
    }
}
